"""From a leading circuit to one that can be built: stock values, and verification."""
