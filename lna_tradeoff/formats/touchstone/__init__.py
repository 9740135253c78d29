"""Touchstone files and scikit-rf networks, to and from `DeviceData`."""
