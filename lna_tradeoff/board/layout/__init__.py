"""Where copper lies: the RF circuit, the bias circuit, and the board around them."""
