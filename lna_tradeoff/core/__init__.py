"""The mathematics: NumPy on whole arrays, with no files and no printing."""
