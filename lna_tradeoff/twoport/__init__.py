"""The device: its data, interpolation, noise matrices and embedding."""
