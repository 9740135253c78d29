"""What copper does: the electrical models of lines, junctions, stubs and vias."""
