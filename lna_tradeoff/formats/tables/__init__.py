"""Tables with a header row, as simulators export them and datasheets print them."""
