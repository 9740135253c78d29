"""The numbers that tune the search, in the order of its steps.

Costs are in dB of noise figure. tests/search_benchmark.py measures what a change to one is worth.
"""

# What is minimised

#: The price of a part, so that none stays which buys less than this.
PART_PRICE_DB = 0.005
#: Where gain is the objective, one dB of it counts as this many dB of noise figure.
GAIN_WORTH = 0.1
#: The price of multiplying a capacitance by e. Where its value hardly matters, this keeps a
#: capacitor small, and so well below the resonances that its model lacks.
CAPACITANCE_PRICE_DB = 2e-4
#: One dB of gain, one dB of noise figure and a unit of |Γ| each make this much margin.
GAIN_SCALE, NF_SCALE, MATCH_SCALE = 0.5, 5.0, 4.0
#: The cost of missing a limit by a unit of margin, and of missing K by 1. Near K = 1 a little K
#: buys much gain, so K weighs far more: the nearest circuit to an impossible spec must be stable.
LIMIT_WEIGHT, K_WEIGHT = 1.5, 11.0
#: Those light weights let a good topology survive while it still just misses the spec. The spec
#: weighs this many times more once the yield is an aim, and then in finishing.
INSISTENCE = {"yield": 3.5, "finishing": 60.0}
#: The cost of internal oscillation, which puts such a circuit after every other.
OSCILLATION_DB = 1e4
#: The solver aims this much margin past each limit, to cover what lies between its frequencies.
GUARD = 0.0012
#: The cost of each dB by which a supply wire lowers the gain more than it may: in the search, and
#: in finishing. A dB of missed gain costs more, so the spec comes first.
WIRE_WEIGHT = {"search": 0.5, "finishing": 4.0}
#: This much of what a wire may do is left for the errors of a SPICE netlist.
WIRE_GUARD_DB = 0.03
#: The cost of each unit by which the log odds of the yield fall short. From 77% to 90% is one unit.
#: The second figure is for a yield that is required.
YIELD_WEIGHT, REQUIRED_YIELD_WEIGHT = 0.2, 0.6
#: The cost of each dB by which the objective passes its ceiling: in the search, and in finishing.
#: In finishing that outweighs any yield which costs over 0.008 dB for a unit of its log odds.
CEILING_WEIGHT = {"search": 4.0, "finishing": 25.0}

# The search over topologies

#: The number of rounds at an effort of 1, and the tasks in each. Twelve share out evenly over 1, 2,
#: 3, 4, 6 or 12 cores.
ROUNDS, TASKS = 14, 12
#: The usual number of circuits to try for one stage: on a board, and without a layout. A wide band
#: and a hard spec get more, and a search that stalls tries fewer.
CIRCUITS, CIRCUITS_WITHOUT_LAYOUT = {"lumped": 340, "microstrip": 180}, 560
#: The first round has this many times the circuits of another.
FIRST_ROUND = 3
#: The share of the rounds in which circuits compete on their nominal figures alone.
NOMINAL_SHARE = 0.45
#: How many circuits are kept, and the mean rank of one that is drawn as a parent.
POOL_SIZE, PARENT_RANK = 60, 5
#: A new circuit is worth precise work only if it could be among this many leaders, and within this
#: of the best.
LEADERS, LEADING_DB = 5, 0.04
#: A topology is not tried again after so many tries, and the search ends after so many rounds
#: without a gain.
MOST_TRIES, STALL_ROUNDS = 2, 4
#: How often each move is drawn. An L section adds two parts that only help together. Feedback is
#: tried only where it is allowed.
MOVES = {
    "add an entry": 6.0,
    "add an L section": 1.5,
    "remove a part": 3.0,
    "replace an entry": 4.0,
    "feedback": 0.7,
}
#: At the end, each part of the best circuit is removed in turn, in up to this many passes.
PRUNING_PASSES = 4

# Optimising the values

#: The random starts for each new value, up to ten values. Only the best start is optimised.
STARTS_PER_VALUE = 12
#: The standard deviation of those starts, in the natural logarithm of a value.
LUMPED_SIGMA, MICROSTRIP_SIGMA = 1.0, 0.5
#: The most full sweeps of one optimisation, and the most steps of the solver between two of them.
MOST_SWEEPS, SOLVER_STEPS = 8, 5
#: The longest step, in the natural logarithm of a value.
TRUST_RADIUS = 1.0
#: The solver stops when a step would gain less than this. In the search over topologies it stops
#: sooner, at the second number times a circuit's distance behind the leaders.
PRECISION_DB, LOSERS_PRECISION = 3e-4, 0.012
#: The reactance that is added to the source inductance, which may be zero, to give it a logarithm.
INDUCTANCE_OFFSET_OHM = 3.0
#: On a board, the source inductance's copper is laid out only at these steps of its logarithm: in
#: the search, and while rounding.
SEARCH_INDUCTANCE_STEP, ROUNDING_INDUCTANCE_STEP = 0.25, 0.04
#: A full sweep checks stability at such fractional steps in frequency, and at the file's own.
STABILITY_STEP = 0.012
#: It checks the band and each stopband at this many even points, and at the file's own.
BAND_POINTS = 21
#: The fractional step in frequency between the first probes of a limit, and between those of K.
BAND_PROBE_STEP = 0.1
#: A dip of a figure becomes a probe if its margin is under this, for up to so many dips at once.
PROBED_MARGIN, MOST_DIPS = 0.5, 5
#: K is also probed at regular steps wherever it is under this.
SAFE_K = 6.0
#: A lumped board is checked with less loss from this multiple of the band's top, at such
#: fractional steps. This share of its loss is counted there. `grid._low_loss_hz` says why.
LOW_LOSS_FROM, LOW_LOSS_STEP, LOW_LOSS_SHARE = 2.0, 0.018, 0.03
#: The trials in which each sweep checks K there, and the cost of missing it by 1. At `K_WEIGHT`
#: the solver would spoil most circuits in a vain chase after resonances.
LOW_LOSS_TRIALS, LOW_LOSS_WEIGHT = 16, 0.5
#: K ≥ 1 is enforced at the mean of this worst share of so many trials, as gradients predict them.
K_TAIL, PREDICTED_TRIALS = 0.006, 1024
#: A board's K is near its least at many frequencies, whose unstable trials add up. So its predicted
#: deviations are stretched by this, and the search then pays about what finishing will.
BOARD_K_STRETCH = {"lumped": 1.08, "microstrip": 1.2}
#: The fixed trials on which the yield is tuned: in the search, and in finishing.
SEARCH_TRIALS, FINAL_TRIALS = 64, 256
#: The width over which a trial goes from failing to passing, in standard deviations of its margin.
#: It is divided by the fifth root of the number of trials.
YIELD_SMOOTHING = 0.35

# Finishing

#: How many circuits are finished at once at an effort of 1, and the most times that this is done.
#: Lumped circuits differ more in what rounding costs them.
FINALISTS, FINISHING_ROUNDS = {"lumped": 4, "microstrip": 2}, 4
#: About what finishing adds to a cost. More circuits are finished only if the best has lost more.
FINISHING_DB = 0.15
#: The most scans of a board for unstable trials, and the trials in each.
MOST_SCANS, STABILITY_TRIALS = 3, 600
#: A scan stretches its trials' deviations by the first number, so that few stand for the worst of
#: many more. It runs them at the second number of points. A lumped circuit's resonances wander
#: further.
STABILITY_SCAN = {"lumped": (1.15, 200), "microstrip": (1.0, 90)}
#: So many of the deepest dips of K, and of the most unstable trials, go into the next tuning.
WEAK_POINTS = 3
#: The most times that a circuit is rounded and verified.
MOST_VERIFICATIONS = 4
