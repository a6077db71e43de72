"""The inner loops in Cython and C. Each has a twin in ``plain``, which explains it."""
