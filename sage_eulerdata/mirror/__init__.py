"""The I-function, the mirror transformation and its fast paths, and reconstruction."""
