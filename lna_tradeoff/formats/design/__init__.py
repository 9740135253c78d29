"""The design file: a circuit as text."""
