"""Estimate a transistor's missing noise data, by fitting an equivalent circuit to what is known.

`estimate` is the way in. It gathers the `evidence`, has `fit` find the values of the
`equivalent_circuit`, and gives each new point its `uncertainty`. docs/estimating-noise.md has the
method, and docs/performance.md has its measured accuracy.
"""
