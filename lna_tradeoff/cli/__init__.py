"""The command line, one file a command: options, one library call, one report.

It reaches the library through the lazy names of `lna_tradeoff` and `report`, so that `--help` and
shell completion do not wait for NumPy.
"""
