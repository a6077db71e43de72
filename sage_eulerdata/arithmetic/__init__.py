"""Exact scalars, residues, modular series, lifting and interpolation."""
