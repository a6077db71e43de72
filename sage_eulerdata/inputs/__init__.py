"""The input layer: bundles and multiplicative classes."""
