"""Where the bias circuit and its supply lie on a board."""
