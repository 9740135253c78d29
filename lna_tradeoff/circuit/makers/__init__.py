"""Makers' inductors and capacitors: their data, their part numbers, and kits of them."""
