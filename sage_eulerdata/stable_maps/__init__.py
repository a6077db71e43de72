"""Spaces of stable maps, their classes and integrals."""
