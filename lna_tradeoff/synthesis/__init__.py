"""The search for a circuit: a spec goes in, and a verified amplifier of stock parts comes out.

These are the steps under "Finding a circuit" in docs/method.md. `steps` runs all but the first.

1. `bounds` rules out a spec that no circuit can meet.
2. `evolution` tries many topologies, which `moves` makes from the entries in the `palette`.
3. `optimiser` finds the best values for each topology.
4. `centring` gives up a little noise figure for a better yield.
5. `rounding` moves the values to those that `stock` says can be bought.
6. `verification` judges the result with `analyze`'s own code. `finish` retunes what fails it.

For a board in format 3, `screening` comes before step 4. If such a board misses its spec,
`relaxation` finds which tolerance stood in the way.

The numbers that tune these steps are in `settings`, with what each mechanism is worth. Its terms:

- A column is the index of a frequency in the search's `grid`.
- A draw gives each value a place within its tolerance, and so stands for one Monte Carlo trial.
- A probe is one column, in the nominal circuit or in one draw, at which SLSQP sees the circuit.
- A sample is one or more draws whose K is checked at some columns only.
- A survey simulates a circuit over the whole grid, and chooses the probes.
- An anchor is a set of values at which the layout and the choice of a kit's parts are frozen.
"""
