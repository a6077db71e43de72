"""The saved format, and files."""
