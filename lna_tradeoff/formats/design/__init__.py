"""Circuits as text: the design file, and SPICE."""
