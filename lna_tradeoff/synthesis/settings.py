"""The numbers that tune the search, in the order of its steps. The `palette` has its own weights.

Costs are in dB of noise figure. "Without it" says what happens on tests/search_benchmark.py when a
mechanism is switched off. To stay, one should be worth about 0.005 dB of mean noise figure, a met
spec or 5% of the run time. docs/performance.md has the method and its scatter.
"""

from lna_tradeoff import defaults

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
LIMIT_WEIGHT, K_WEIGHT = 3.0, 100.0
#: The cost of internal oscillation, which puts such a circuit after every other.
OSCILLATION_DB = 1e4
#: The optimiser aims this far past each limit, to cover what lies between its frequencies. The
#: last two are in |Γ|, and in the inverse sinh of K.
GAIN_GUARD_DB, NF_GUARD_DB, MATCH_GUARD, K_GUARD = 0.003, 0.0003, 0.00015, 0.001
#: So a margin that is short by no more than this still meets the limit itself.
FORGIVEN = 5e-4
#: The cost of each dB by which a supply wire lowers the gain more than it may. It is less than a dB
#: of missed gain costs, so the spec comes first. The guard covers the errors of a SPICE netlist.
WIRE_WEIGHT, WIRE_GUARD_DB = 1.0, 0.03

# Step 2: the search over topologies

#: The usual number of rounds at an effort of 1, and the tasks in each. Twelve share out evenly over
#: 1, 2, 3, 4, 6 or 12 cores.
ROUNDS, TASKS = 14, 12
#: The work of one task, in evaluations. A board gets fewer, since its copper makes each slower.
TASK_WORK, BOARD_TASK_WORK = 112, 70
#: A microstrip board's work grows by this times its fractional bandwidth, up to twice, since a wide
#: band needs more parts, and feeds that keep out a supply wire across all of it.
WORK_PER_BANDWIDTH = 2.0
#: Work is counted, and not timed, so that a seed gives one result on any machine. An evaluation of
#: a circuit with this many values counts as 1.
TYPICAL_VALUES = 12
#: What a survey, one random start and a move that is not allowed each count as, in evaluations.
SURVEY_WORK, START_WORK, REFUSED_MOVE_WORK = 5, 0.05, 0.1
#: `--start` has one topology to tune, so it gets this share of the rounds.
RETUNING_SHARE = 0.25
#: A search has stalled if the last `STALL_ROUNDS` rounds improved it by `STALL_DB` or less.
STALL_ROUNDS, STALL_DB = 4, 0.005
#: The share of its usual rounds at which a stalled search ends, and at which any other does.
#: Without it, the search takes 15% longer.
SHORTEST_SHARE, LONGEST_SHARE = 0.7, 1.25
#: How many of the leading circuits are kept, and the mean rank of one that is drawn as a parent.
POOL_SIZE, PARENT_RANK = 60, 5
#: The share of parents that are the best of a smaller size. It buys no noise figure: it is there
#: so that the report's table of circuits with fewer parts shows what those can really do.
SMALLER_PARENTS = 0.15
#: How often each move is drawn. An L section adds two parts that only help together. Without it,
#: the noise is 0.004 dB higher. Feedback is tried only where it is allowed.
MOVES = {
    "add an entry": 6.0,
    "add an L section": 1.5,
    "remove a part": 3.0,
    "replace an entry": 4.0,
    "feedback": 0.7,
}
#: How often a random side has 0, 1 or 2 matching parts, and the share that has a damping entry.
MATCHING_PARTS, DAMPED_SHARE = {0: 1.0, 1: 2.0, 2: 3.0}, 0.25
#: On a lumped board, the share of random outputs that start with a resistor in series.
OUTPUT_DAMPED_SHARE = 0.7
#: The share of random stages that have feedback: in a narrow band, and from an octave up.
FEEDBACK_SHARES = (0.02, 0.5)
#: The most shunt branches that fit at one node, and the most lines in a row. A board has room for
#: one more shunt, since its tees stand apart.
MOST_SHUNTS, MOST_LINES = {"lumped": 4, "microstrip": 2}, 3
#: Each try at `--start` draws one of these shares of its values anew.
REDRAWN_SHARES = (0, 0.3, 1, 1)
#: At the end, each part of the best `PRUNED` circuits is removed in turn, in up to `PRUNING_PASSES`
#: passes. Without it, the noise is 0.006 dB higher.
PRUNED, PRUNING_PASSES = 2, 3

# Step 3: optimising the values

#: The random starts for each new value, and the most in all. Only the best start is optimised.
#: Without it, the noise is 0.003 dB higher, which is within the benchmark's scatter.
STARTS_PER_VALUE, MOST_STARTS = 12, 120
#: The standard deviation of those draws, in the natural logarithm of a value.
LUMPED_SIGMA, MICROSTRIP_SIGMA = 1.0, 0.5
#: A start need only be near, so these lighter weights stand for `LIMIT_WEIGHT` and `K_WEIGHT`.
START_LIMIT_WEIGHT, START_K_WEIGHT = 0.15, 0.5
#: The most runs of SLSQP, the most steps in each, and the change in cost at which it stops.
MOST_RUNS, SLSQP_STEPS, PRECISION_DB = 4, 20, 1e-4
#: The runs end once a survey's cost is within this of the cost at the probes.
AGREED_DB = 0.0015
#: Variables are scaled by their gradients in the margins that are under `SCALED_MARGIN`, clamped to
#: `GRADIENT_RANGE`. Without it, the search takes 10% longer and the noise is 0.005 dB higher.
SCALED_MARGIN, GRADIENT_RANGE = 1.0, (0.03, 30)
#: The reactance that is added to the source inductance, which may be zero, to give it a logarithm.
INDUCTANCE_OFFSET_OHM = 3.0
#: On a board, the source inductance's copper is laid out only at these steps of its logarithm: in
#: the search, and while rounding. Without the second, finishing adds 5% to the run time.
SEARCH_INDUCTANCE_STEP, ROUNDING_INDUCTANCE_STEP = 0.25, 0.04

#: A survey checks stability at such fractional steps in frequency, as well as at the file's own.
STABILITY_STEP = 0.012
#: It checks the band at `BAND_POINTS` even points and at the file's own, up to `MOST_BAND_POINTS`.
BAND_POINTS, MOST_BAND_POINTS = 21, 100
#: The fractional step in frequency between the band's first probes, and the most of those.
BAND_PROBE_STEP, MOST_BAND_PROBES = 0.1, 7
#: The worst frequency of a limit, or a dip of K, becomes a probe if its margin is under this.
PROBED_MARGIN = 0.5
#: The most dips of K that one survey probes, and the columns within which two dips count as one.
MOST_DIPS, DIP_SPACING = 5, 3
#: The fractional step in frequency between the grid's sparse columns, and the most of those.
SPARSE_STEP, MOST_SPARSE_POINTS = 0.1, 24
#: K is also probed at each sparse column where it is under this, so that a step does not trade one
#: dip for a new one. Without it, the noise is 0.019 dB higher.
SAFE_K = 6.0
#: A lumped board in format 3 has low-loss columns from this multiple of the band's top, at such
#: fractional steps. They count this share of its loss. `grid._low_loss_hz` says why.
LOW_LOSS_FROM, LOW_LOSS_STEP, LOW_LOSS_SHARE = 2.0, 0.018, 0.03
#: The trials in which each survey checks K there, and the cost of missing it by 1. At `K_WEIGHT`
#: the optimiser would spoil most circuits in a vain chase after resonances.
LOW_LOSS_TRIALS, LOW_LOSS_WEIGHT = 16, 0.5
#: The deepest dip of K in a sample becomes a probe if its margin is under this.
SAMPLED_MARGIN = 0.05
#: The worst trials are predicted from this many random draws.
WORST_CASE_DRAWS = 2048
#: K ≥ 1 is enforced at the mean of this worst share of the draws. About one trial in 400 is worse.
K_TAIL = 0.006
#: A board's K is near its least at many frequencies, whose unstable trials add up, so it has this.
BOARD_K_TAIL = 0.003
#: With `--yield`, the limits are enforced in the share that may fail, up to this.
WIDEST_TAIL = 0.9

# Step 4: design centring

#: The limits are also enforced at the mean of this worst share of the draws, with a light weight.
CENTRING_TAIL, CENTRING_WEIGHT = 0.1, 0.2
#: The cost of each dB by which the objective passes its ceiling. It outweighs any gain in yield.
ALLOWANCE_WEIGHT = 3.0
#: The share of the allowance, `defaults.CENTRING_DB`, that is left for rounding to use up.
ROUNDING_SHARE = 0.15
#: Among finalists, yield above this gets no credit.
GOOD_YIELD = 0.9
#: Below that, this much yield is worth the whole allowance.
YIELD_PER_ALLOWANCE = 0.5

# Steps 5 and 6: rounding and verification

#: How many of the best circuits are finished, at an effort of 1. With two, one spec in 40 is
#: no longer met.
FINALISTS = 4
#: The best circuit of each smaller size is finished too, unless it is this much worse.
LISTED_WITHIN_DB = 3.0
#: The most runs that screen a format 3 board, and the trials in each. The first few are the pilot.
MOST_SCREENINGS, SCREENED_TRIALS, PILOT_TRIALS = 4, 600, 24
#: A circuit is given up once screening has raised its cost by this much.
HOPELESS_DB = 1.0
#: The most times that new leaders are screened, which is done if one might win by this much.
SCREENING_ROUNDS, SCREENING_GAIN_DB = 5, 0.01
#: The screening's draws are stretched by this, so that few trials stand for the worst of many more.
SCREENING_STRETCH = {"lumped": 1.15, "microstrip": 1.0}
#: How many columns those trials are run at. A lumped circuit's resonances wander over more.
SCREENED_COLUMNS = {"lumped": 200, "microstrip": 50}
#: A trial that is found unstable is watched within this fraction of its weakest frequency.
NEAR_STEP = 0.2
#: The Monte Carlo trials, and how many may be unstable. At least 99% are promised to be stable,
#: and a circuit with just that share would pass one verification in 400.
TRIALS, MOST_UNSTABLE_TRIALS = defaults.TRIALS, 2
#: A demanded yield must be passed by this many standard errors.
YIELD_ERRORS = 1.5
#: The most times that a circuit is rounded and verified. With one, 7 specs in 40 are not met.
MOST_VERIFICATIONS = 4
#: So many of the deepest dips of K, and of the most unstable trials, go into the next retuning.
WEAK_POINTS = 3
#: If a demanded yield is missed, the tails are divided by this. Without it, a spec is not met.
TAIL_DIVISOR_STEP = 1.8
