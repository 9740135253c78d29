"""Find a circuit: `moves` makes ladders, `sizing` tunes them, and `finish` makes one buildable."""
