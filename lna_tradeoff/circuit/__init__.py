"""What a circuit is: stages, branches, parts, makers' models and the parts list."""
