"""The amplifier as a network: part models, their cascade, and its gain, noise and K."""
