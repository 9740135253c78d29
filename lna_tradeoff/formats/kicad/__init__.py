"""KiCad's files: a footprint in, and a board with its rules out."""
