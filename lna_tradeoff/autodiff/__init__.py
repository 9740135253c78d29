"""Automatic differentiation: a tape of arithmetic steps, and the kernel that replays it."""
