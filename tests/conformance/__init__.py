"""The geometries and the routes of ``test_conformance``."""
