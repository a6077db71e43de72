"""Initialise Sage, whose modules cannot be imported in an arbitrary order."""

try:
    import sage.all
except ImportError:
    try:
        import sage.all__sagemath_singular  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "sage_eulerdata needs SageMath: run it with Sage's Python, "
            "or install it with the extra, pip install '.[passagemath]'"
        ) from error
