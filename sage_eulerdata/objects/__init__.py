"""The objects users work with: they validate arguments, cache results and choose an engine."""
