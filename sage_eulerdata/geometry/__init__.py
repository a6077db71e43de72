"""Spaces, their curves and their bundles, as plain values."""
