"""Stability: the two tests, the margins on them, and resistors that make a transistor stable."""
