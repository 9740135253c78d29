"""`design`: from a transistor's file to a stable amplifier."""
