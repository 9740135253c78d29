"""The public functions: files and bands in, results out."""
