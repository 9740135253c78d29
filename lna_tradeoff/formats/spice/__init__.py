"""A design as SPICE subcircuits."""
