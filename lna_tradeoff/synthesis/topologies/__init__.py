"""Which circuits to try."""
