"""One topology as a problem in its values, with its tolerances, and the solver for it."""
