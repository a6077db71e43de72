"""Targets and bundles as users hold them, with classical and quantum cohomology."""
