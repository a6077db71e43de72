"""The thirteen hypergeometric threefolds in every genus, by the holomorphic anomaly equation."""
