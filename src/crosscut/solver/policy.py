"""The figures that decide which engine runs, when, and for how long.

Each is ``NAME: Annotated[type, least, most] = usual``. No answer depends on them, and the tests
draw them at random from their ranges, so read one as ``policy.NAME`` where it is needed. The costs
of steps, a method's own numerics and whatever a proof rests on stand beside their code.

A *solve* is the work of one planar solve on the graph at hand. An *estimate* is the work that an
engine still expects to need, and the least estimate gets the turn.
"""

from typing import Annotated

# The scheduler.
LEAST_TURN: Annotated[float, 0.1, 30] = 10  # solves; a change of turn costs a fraction of one
MOST_TURN: Annotated[float, 0.01, 1] = 0.05  # of a time limit
TURN_GROWTH: Annotated[float, 0, 1] = 0.2  # the share of its work by which an engine may overstay
REPORT_SECONDS: Annotated[float, 0, 1] = 0.15  # between reports; about as often as one reads them
REPORT_SOLVES: Annotated[float, 1, 99] = 40  # the same; a report restores all reductions
EARLY: Annotated[float, 0, 10] = 5  # solves; an engine is due then if it costs about as much
LATE: Annotated[float, 0, 999] = 500  # solves; by then a root and a few splits have failed
LAST: Annotated[float, 0, 3000] = 2000  # solves; for a method that seldom helps on such a graph
# A gap, as a share of all magnitudes. Lattices that get proved stay well below it.
FAR_GAP: Annotated[float, 0, 2] = 0.03

# Kinds of graphs.
TINY: Annotated[int, 1, 15] = 15  # nodes; so few need no order, and no other method
LOCALISED_EDGES: Annotated[int, 0, 9999] = 5000  # fewer stay in the cache whatever their order
HELPER_EDGES: Annotated[int, 0, 9999] = 2000  # with fewer, a helping thread costs what it saves
FEW_EDGES: Annotated[int, 0, 999] = 200  # a second planar subgraph costs next to nothing
LARGE_EDGES: Annotated[int, 0, 10**5] = 50_000  # from here on, presolve takes a few solves' time,
FEW_LEFT_OUT: Annotated[int, 0, 99] = 8  # which is all that so few left-out edges need as a rule;
BEFORE_PRESOLVE: Annotated[int, 1, 99] = 16  # so they get so many solves first
SCATTERED: Annotated[float, 0, 1] = 0.02  # crossings for each edge; so few make small clusters,
TOUCHING: Annotated[float, 0, 1] = 0.3  # unless this share of their ends is shared;
CLUSTER_STEPS: Annotated[int, 1, 999] = 300  # those get so many cheap steps before presolve
SURFACE_EDGES: Annotated[int, 0, 9999] = 1000  # a smaller torus is proved as soon without its dual
TIE_BREAKS: Annotated[int, 0, 20] = 8  # solves; each lands in one of a torus's four classes
FIRST_GUESS: Annotated[float, 0.001, 2] = 0.02  # of a surface's gap, in typical weights
# Shares of the edges that the planar subgraph leaves out.
MANY_LEFT_OUT: Annotated[float, 0, 1] = 0.03  # from here on, the cycles' program beats matchings
FAR_FROM_PLANAR: Annotated[float, 0, 1] = 0.36  # a field on every site of a grid makes 1/3
# Edges for each node.
NEVER_PLANAR: Annotated[float, 0, 12] = 4  # a planar subgraph has fewer than 3
DENSE: Annotated[float, 0, 12] = 8  # a lattice with diagonals and fields has 5

# Reductions.
WORTH_FIXING: Annotated[float, 0, 0.3] = 0.02  # the share of the nodes that pays for a new presolve
WORTH_LOWERING: Annotated[float, 0, 0.9] = 0.6  # the same of the magnitudes that may stay
FEW_POLES: Annotated[int, 1, 9] = 6  # tried early; the hubs are the likeliest
POLE_SEARCH_EDGES: Annotated[int, 0, 10**8] = 10**7  # visited late, in a tenth of a second
SIDES_PREFERENCE: Annotated[float, 1, 99] = 8  # gaps in separate sides multiply a search's work

# Elimination. Far from planarity a root seldom closes, so more is worth spending to avoid it.
GREEDY_NEAR: Annotated[float, 0, 99] = 60  # solves that a greedy order's tables may take
GREEDY_FAR: Annotated[float, 0, 999] = 240  # the same far from planarity
ORDERS_DUE_NEAR: Annotated[float, 0, 999] = 200  # solves before better orders are sought
ORDERS_ESTIMATE: Annotated[float, 1, 9] = 4  # that search gets 1 / this of a rival's sure need
ORDERS_SHARE: Annotated[float, 0, 9] = 0.25  # of a plan's work, what may go into a better one
BLIND_SHARE: Annotated[float, 0, 9] = 0.1  # the same of the work allowed, while there is no plan

# Branch and bound.
ROOT_STEPS: Annotated[float, 1, 99] = 60  # what a root that closes usually takes
PATIENCE: Annotated[float, 0.02, 2] = 1  # times the steps that a bound asks for before a split
SEARCH_NEAR: Annotated[float, 1, 9] = 2  # the estimate, in multiples of the work so far
SEARCH_FAR: Annotated[float, 1, 99] = 25  # the same with a gap that may never close
SEARCH_CLOSING: Annotated[float, 0.5, 2] = 1  # the least; a tree's last open share is its hardest
SEARCH_IN_WINDOWS: Annotated[float, 0.1, 2] = 0.5  # their round is short, and often the last
LAG_POWER: Annotated[float, 0, 3] = 3  # at k times a rival's gap, a search gets 1 / k^this of
MOST_LAG: Annotated[float, 1, 9] = 6  # its usual work, with k at most this, so never none
FIRST_TREE_TURN: Annotated[float, 1, 99] = 60  # steps, before the root is visited again
ROOT_GAIN: Annotated[float, 0, 1] = 0.25  # the share of its gap that a root must close for
SHORT_TREE_TURN: Annotated[float, 0.5, 2] = 0.5  # a wait of so many times its turn,
LONG_TREE_TURN: Annotated[float, 2, 20] = 8  # and not of so many
FRONTIER_SHARE: Annotated[float, 0, 0.5] = 1 / 6  # of the memory; enough for trees that finish
LEAST_JOB: Annotated[float, 1e-3, 1] = 0.1  # seconds; a shorter job would mostly travel
MOST_JOB: Annotated[float, 1, 20] = 10  # seconds; a job's return spreads nodes and the incumbent

# Rows.
EXPLAINED: Annotated[float, 0, 0.5] = 0.25  # the least share of the couplings that found rows take
UNEXPLAINED: Annotated[float, 0, 1] = 0.25  # of the magnitudes; with more, the graph goes first
SECOND_WAY: Annotated[float, 0, 999] = 100  # solves before their squares are tried beside them
FREE_WORK: Annotated[float, 0, 1] = 0.15  # seconds for them at once, where the objective is dense
MOST_WAY_LAG: Annotated[float, 1, 99] = 10  # a way whose bound lags gets 1 / this of its usual work
CHAINS_FIRST: Annotated[float, 0, 99] = 10  # solves of annealing, so that a root has a state
LONG_ROOT: Annotated[float, 0, 9999] = 300  # solves; a program that takes more seldom ends a proof
ROUNDING_WORK: Annotated[float, 0, 99] = 5  # solves, for the best state near a root's solution
CUT_ROUNDS: Annotated[int, 0, 50] = 30  # at a root; the last ones gain little
CUT_GAIN: Annotated[float, 0, 0.5] = 0.02  # the share of the gap that a round must close
RELIABLE: Annotated[int, 0, 8] = 2  # tries of a split, after which their mean is trusted
FIRST_TRIALS: Annotated[float, 0, 1] = 0.1  # seconds for those tries,
TRIALS_SHARE: Annotated[float, 0, 4] = 0.5  # and so many more tries for each split
FEW_BITS: Annotated[int, 0, 30] = 15  # free ones that are enumerated, until there is a record
ENUMERATION_WORK: Annotated[float, 0, 20] = 8  # nodes; an enumeration is given up after their work
ENUMERATION_WASTE: Annotated[float, 0, 1] = 0.1  # of a node's work, for tries on more bits
WORTH_SHRINKING: Annotated[float, 0, 1] = 0.6  # the share of free bits that pays for a new program
RESTART_LOOK: Annotated[int, 1, 999] = 200  # iterations of a tree between looks at a new start
PLUNGE: Annotated[float, 0, 1] = 0.25  # of the gap; a child that lags by more waits for its turn
MOST_TRIED: Annotated[int, 1, 20] = 8  # splits at one node

# Searches that are wholly in a kernel.
MOST_ITEMS: Annotated[int, 0, 40] = 40  # of an assignment; beyond that, even its root takes long
MOST_FOR_BIT_SETS: Annotated[int, 0, 9999] = 3000  # nodes; larger sets are proved only if dense
RECENT: Annotated[float, 0.1, 1] = 0.3  # the weight of the last subtree's work in the mean

# What firm edges leave of a graph.
FIRM_GAP: Annotated[float, 0, 99] = 2  # in typical weights; a wider gap leaves few edges firm
# Firm edges for each node, at which elimination is tried. A spanning tree would leave nothing.
FIRST_TRY: Annotated[float, 0, 1] = 0.6
BETWEEN_TRIES: Annotated[float, 0, 1] = 0.1
LAST_TRY: Annotated[float, 0, 1] = 0.2  # before a split
REMAINDER_PER_STEP: Annotated[float, 0, 1] = 0.1  # steps that it may cost for each step taken
REMAINDER_PER_SPLIT: Annotated[float, 0, 99] = 60  # and to save a split
SMALL_REMAINDER: Annotated[float, 0, 1] = 0.2  # of the edges; such a root hurries to a new start,
HANDOVER_STEPS: Annotated[int, 0, 20] = 10  # once so many steps
HANDOVER_SHARE: Annotated[float, 0, 1] = 0.6  # have left this share of its gap
WORTH_A_NEW_START: Annotated[float, 0, 2] = 0.5  # the share of the edges that a root leaves
MOST_LEFT: Annotated[float, 0.5, 0.99] = 0.9  # of them; so new starts nest logarithmically deep

# Windows.
FIRST_WIDTH: Annotated[int, 4, 16] = 16  # the tables then cost as much as the rest of a step
WIDENING: Annotated[int, 0, 4] = 2  # from round to round
WIDEST_WINDOW: Annotated[int, 16, 24] = 24  # the tables then take most of a round
WINDOWS_DUE: Annotated[int, 1, 99] = 80  # a root's steps; its long cycles then have their prices
ROOT_IS_CLOSING: Annotated[float, 0, 4] = 2  # a gap, in energy steps, that gets as long again
TIED: Annotated[float, 0, 1] = 0.25  # an energy step, in typical weights, that keeps edges loose
FIRST_MIXES: Annotated[int, 0, 3] = 3  # of states; a poor incumbent pulls the multipliers astray
HOPELESS_SHARE: Annotated[float, 0, 2] = 0.9  # a round ends if it leaves this of the root's gap,
HOPELESS_STEPS: Annotated[float, 0, 9] = 3  # and so many energy steps
# The search's work before the next round, in multiples of the last round's.
SHORT_WAIT: Annotated[float, 0.1, 1] = 0.3  # if that has the best bound
ROOTS_WAIT: Annotated[float, 1, 3] = 2  # if so, but the root gains, or the gap lies outside
LONG_WAIT: Annotated[float, 3, 20] = 10  # if not

# The table bound and its sweep.
FIRST_STAGES: Annotated[int, 2, 16] = 16  # of cooling; they double from round to round
GROWN_STAGES: Annotated[int, 2, 64] = 64  # the first round with large bags, which suit conflicts
MOST_STAGES: Annotated[int, 2, 256] = 256  # slower cooling gains next to nothing
ROUND_GAIN: Annotated[float, 0, 1] = 0.9  # the share of its gap that a round may leave to the next
WIDEST_FRONT: Annotated[int, 0, 200] = 150  # nodes; beyond it not even a beam finds good states
SLAB_FRONT: Annotated[int, 2, 30] = 20  # nodes; such a slab takes a few thousand states
SWEEP_SHARE: Annotated[float, 0, 4] = 2  # the sweeps' work in a round, in multiples of the cooling
BEAM: Annotated[int, 1, 20] = 12  # states for each stage, which cost about a third as much
BEAM_STAGE: Annotated[float, 0, 1] = 0.4  # of the cooling; it is then at 1/20 of a typical weight
LATER_ORDERS: Annotated[int, 1, 16] = 16  # tried for a later round, of which they take a tenth
PLAIN_ORDERS: Annotated[int, 1, 64] = 64  # without conflicts; the front then decides all
TABLES_FIRST: Annotated[float, 0, 99] = 30  # their estimate in solves, plus so many times their
TABLES_LEADING: Annotated[float, 0.1, 2] = 0.2  # work: while they hold the best bound;
TABLES_ON_PLAIN: Annotated[float, 0.1, 9] = 2  # the same where a tree is as likely to close;
TABLES_LAGGING: Annotated[float, 1, 99] = 30  # and with a gap that may never close
TABLES_BEHIND: Annotated[float, 0, 9] = 2  # more, beside a rival's small gap; theirs comes late
AS_GOOD: Annotated[float, 1, 2] = 1.5  # times the best gap; a sweep closes it sooner than a tree

# The semidefinite bound.
MOST_FOR_CLIQUES: Annotated[int, 0, 400] = 400  # nodes; a step takes cubic time
DENSE_DUE: Annotated[float, 0, 20] = 10  # solves; after the reductions that cost next to nothing
SPARSE_DUE: Annotated[float, 0, 300] = 200  # its steps; cycles have had the time of a few roots
LOW_RANK_DUE: Annotated[float, 0, 300] = 200  # solves; only far-off cycles expect to need more
LOW_RANK_DENSE: Annotated[float, 0, 1] = 0.3  # seconds, on a dense graph, where cycles are no use
LOW_RANK_GAP: Annotated[float, 0, 3] = 2  # far gaps; it leaves about so much even on dense graphs
LOW_RANK_ESTIMATE: Annotated[float, 1, 9] = 4  # times its work; it has a dozen tries at most

# Annealing. It proves nothing, so its estimate only sets its share of the work.
ANNEALING_DUE: Annotated[float, 0, 200] = 125  # solves; a usual root needs no better states
ANNEALING_NEAR: Annotated[float, 5, 99] = 20  # times its work; it gets little if a proof is near,
ANNEALING_FAR: Annotated[float, 5, 20] = 10  # and more if a state is all that the user will get
MOST_STALE: Annotated[float, 2, 20] = 10  # times its work at the last gain, if no deadline
URGENT_FROM: Annotated[float, 0, 1] = 0.1  # of a time limit; most proofs that fit are done by then
LATE_FROM: Annotated[float, 0, 1] = 0.3  # the same for heuristics that have long gained nothing
URGENT_SHARE: Annotated[float, 0, 1] = 0.7  # of all work goes to states then, if no proof is near
OUT_OF_REACH: Annotated[float, 0, 99] = 50  # solves; with less time, such states come first
STILL_GAINING: Annotated[float, 1, 9] = 2  # or up to so many times the work at the last gain
TABU_DUE: Annotated[float, 0, 1] = 0.1  # seconds
MANY_FIELDS: Annotated[float, 0, 1] = 0.25  # the share of the nodes with one
MOST_FOR_TABU: Annotated[int, 0, 9999] = 3000  # nodes; each step looks at all of them
# Tables find good states late and expect little work, so beside them it is eager.
EAGER_DUE: Annotated[float, 0, 99] = 35  # solves
EAGER_SECONDS: Annotated[float, 0, 1] = 0.3  # more; a proof within a second need not wait for it
EAGER: Annotated[float, 0.05, 9] = 0.07  # times its work

# The paper's leaves.
FEW_CROSSINGS: Annotated[int, 0, 8] = 4  # their leaves take fewer solves than any search
MOST_LEFT_OUT: Annotated[int, 0, 24] = 24  # edges; with more, the leaves could never be listed
BEFORE_LEAVES: Annotated[float, 0, 9] = 4  # times their work, for methods without planar solves

# The k lowest states.
MOST_FREED: Annotated[int, 0, 400] = 400  # spins; the next loosest hardly ever move in a low state
SPARE_FREED: Annotated[int, 0, 4] = 4  # spins beyond the fewest that have enough states
MOST_FOR_POOL: Annotated[int, 0, 999] = 400  # nodes; up to so many, one tree beats narrowing
GROUND_SHARE: Annotated[float, 0.5, 1] = 0.85  # of the time, for the lowest; others need the rest
NEARBY_WORK: Annotated[float, 0, 0.1] = 0.02  # seconds; those states only set a limit
CHEAP_WORK: Annotated[float, 0, 1] = 0.3  # seconds for listing at once; narrowing seldom takes less
