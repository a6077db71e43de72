"""The Euler data of a bundle: its terms, its numbers and its series."""
