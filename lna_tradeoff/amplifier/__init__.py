"""Circuits around a transistor: their parts, response and stability."""
