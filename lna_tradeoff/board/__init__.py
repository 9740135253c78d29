"""What a board's copper does."""
