"""Results as tables, CSV, JSON and pictures."""
