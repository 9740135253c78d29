"""`rank`, and the helpers that only it needs."""
