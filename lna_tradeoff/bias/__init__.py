"""The DC side of an amplifier: its paths, its headroom, and the active bias circuit."""
