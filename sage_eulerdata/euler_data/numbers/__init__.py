"""The numbers `K_d` and `n_d` of one bundle and class, by the engine that suits each request."""
