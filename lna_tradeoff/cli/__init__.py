"""The command line, one file a command.

A command imports NumPy and scikit-rf inside its body, so that `--help` and shell completion do not
wait for them.
"""
