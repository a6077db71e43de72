"""Multiplicative characteristic classes."""
