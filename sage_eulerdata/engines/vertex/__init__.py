"""Toric Calabi-Yau threefolds in all genera at once, by the topological vertex."""
