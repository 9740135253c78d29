"""The search for a circuit: a spec goes in, and a verified amplifier of stock parts comes out.

These are the steps under "Finding a circuit" in docs/method.md. `steps` runs all but the first, and
`settings` has the numbers that tune them.

1. `bounds` rules out a spec that no circuit can meet.
2. `topologies` tries many circuits, each a small change to one of the best so far.
3. `tuning` finds the best values for each, with its stability and its yield over its tolerances.
4. `finishing` tunes the best few on more trials, rounds them to the values that `stock` says can be
   bought, and verifies them with `analyze`'s own code.
"""
