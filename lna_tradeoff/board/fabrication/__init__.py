"""What a board house and an assembler need: mask, silkscreen, placement and notes."""
