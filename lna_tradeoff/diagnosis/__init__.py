"""A measured board: how it compares with its design, why it differs, and how to mend it.

1. A `measurement` is set beside the simulation in a `comparison`. `symptoms` says if it is unstable
   or was taken wrongly.
2. `unknowns` lists what can differ, and `observations` picks the points to be fitted.
   `board_model` gives the S-parameters there, and `fit` finds the likeliest values.
3. `explanations` tries each unknown far outside its tolerance, and `findings` says which matter.
   `remainder` says what they leave unexplained.
4. `adjustments` lists what can be changed, and `rework` looks for the fewest changes that restore
   the spec.

docs/measuring.md describes the method.
"""
