"""Short computations of the benchmark's values that share no code with the package."""
