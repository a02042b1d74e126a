"""The C++ inner loops. A graph is a node count and an (m, 2) array of ends.

Edge e is the darts 2e and 2e + 1, and dart d leaves node ``ends.flat[d]``. A rotation gives, for
each dart, the next one around its node. An object serves one thread at a time, except a Clock.

An exact step that takes a clock either completes or raises OutOfTime. Heuristics stop early
instead: annealing, planar subgraphs, rerouting, and ``straight_crossings``, which gives up.
"""

import enum

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.int32]
_Weights = NDArray[np.int64]
_Signs = NDArray[np.int8]

MOST_TOTAL_WEIGHT: int  # the limit on the sum of the weights' magnitudes

class Clock:
    """A deadline. Kernels that watch it also raise a pending KeyboardInterrupt."""

    def __init__(self, seconds: float, /) -> None: ...
    def check(self) -> None:
        """Raises OutOfTime once the time is up."""

    def expired(self) -> bool:
        """Only for heuristics, whose result is valid whenever they stop."""

    def remaining(self) -> float: ...
    def within(self, seconds: float, /) -> Clock:
        """Runs out sooner. Stopping either clock stops both."""

    def stop(self, look: int = 0) -> None:
        """Runs out at once, or at the given look from now."""

class OutOfTime(Exception):
    """The one way in which a time-out travels: a step either completes or raises this."""

def set_strict_clock(clock: Clock | None, /) -> Clock | None:
    """Once it runs out, this thread's long kernels raise OutOfTime. Returns the one before."""

def spin_classes(n: int, ends: _Indices, states: _Signs, /) -> tuple[_Indices, _Signs, int]:
    """Tie spins by the edges in order, skipping those that close a cycle.

    Returns each node's root, its spin relative to the root, and the first edge that contradicts
    the earlier ones, or -1.
    """

def localised(n: int, ends: _Indices, /) -> tuple[_Indices, _Indices, _Indices]:
    """Ends that keep neighbours close in memory, each node's new number and each edge's old."""

def breadth_first_order(n: int, ends: _Indices, /) -> _Indices: ...
def embed(n: int, ends: _Indices, /) -> _Indices | None:
    """A planar rotation, or None if the graph is not planar."""

class Status(enum.Enum):
    OPTIMAL = 0
    INFEASIBLE = 1

class PlanarIsing:
    """Minimises ``weight @ states`` on a plane graph, going on from its last solution.

    ``fixed`` is the state that an edge must take, or 0. On a surface with handles, the states agree
    with spins around each face only, and the minimum is a lower bound.
    """

    def __init__(
        self, n: int, ends: _Indices, rotation: _Indices, /, is_plane: bool = True
    ) -> None: ...
    def set(self, edge: int, weight: int, fixed: int, /) -> None: ...
    def set_all(self, weight: _Weights, fixed: _Signs, /) -> None: ...
    def solve(self, clock: Clock, /) -> Status:
        """After OutOfTime, ``bound`` holds and a later call goes on."""

    def states(self) -> _Signs: ...
    def bound(self) -> int:
        """The dual solution's value: a lower bound at any time, and the optimum once solved."""

    def reduced_costs(self) -> _Weights:
        """With edge e in state t, the energy is at least the bound + ``t * reduced[e]``."""

    def certificate(self) -> tuple[_Indices, _Indices, _Weights]:
        """The dual solution: each edge's two faces, and each blossom's parent and width.

        A blossom is a set of faces, and blossom f is the smallest that holds face f. The edges
        that leave a blossom of positive width form a frustrated even subgraph. The widths on a
        free edge sum to at most twice its magnitude.
        """

    @property
    def scanned(self) -> int:
        """How many faces all solves have visited: a measure of work."""

def unroll_surface(
    n: int, ends: _Indices, weight: _Weights, most_handles: int, seed: int, clock: Clock, /
) -> tuple[_Indices, _Indices, _Indices, _Indices | None, _Indices | None]:
    """Tile a surface with short cycles and cut its handles, unless it has too many.

    Returns the edges left on it, the crossed diagonals, and the edges cut; a plane rotation of the
    first, if no handle is left; and the rotation of the uncut surface, if all edges lie on it.
    """

def shortest_cycles(n: int, ends: _Indices, edges: _Indices, /) -> _Indices:
    """The length of the shortest cycle through each edge; n if there is none nearby."""

def extend_by_tests(
    n: int,
    ends: _Indices,
    kept: _Indices,
    order: _Indices,
    budget: int,
    patience: int,
    clock: Clock,
    /,
) -> _Indices:
    """Add each edge that keeps the subgraph planar.

    Stops when the tests have read ``budget`` edges, or after ``patience`` failures in a row.
    """

def extend_in_faces(n: int, ends: _Indices, kept: _Indices, order: _Indices, /) -> _Indices:
    """Add each edge that fits into one embedding of the subgraph."""

class Planarization:
    """A drawing that can be rerouted. The methods that take a clock return how far they got."""

    def __init__(
        self,
        n: int,
        ends: _Indices,
        owner: _Indices,
        segments: _Indices,
        label: _Indices,
        rotation: _Indices,
        /,
    ) -> None:
        """``owner`` is -1 at a crossing; ``label`` is a segment's edge, or ~v in the tree of v."""

    def copy(self) -> Planarization: ...
    def seed(self, seed: int, /) -> None: ...
    def allow_splits(self, nodes: _Indices, /) -> None: ...
    def reroute(self, edges: _Indices, work: int, clock: Clock, /) -> int: ...
    def move_nodes(self, nodes: _Indices, shake: bool, work: int, clock: Clock, /) -> int: ...
    def regrow(self, nodes: _Indices, work: int, clock: Clock, /) -> int: ...
    def rejoin(self, nodes: _Indices, work: int, clock: Clock, /) -> int: ...
    def crossings_per_edge(self) -> _Indices: ...
    def curves(self) -> tuple[_Indices, _Indices, _Indices, _Indices]: ...
    @property
    def crossings(self) -> int: ...
    @property
    def work(self) -> int: ...

class Lines(enum.Enum):
    FOUND = 0
    DEGENERATE = 1
    GAVE_UP = 2

def straight_crossings(
    points: NDArray[np.int64], ends: _Indices, most: int, clock: Clock, /
) -> tuple[Lines, _Indices, _Indices]:
    """Edge e meets ``crossings[start[e] : start[e + 1]]`` in order."""

class Landscape:
    """Heuristics. Threads can share one."""

    def __init__(self, n: int, ends: _Indices, weight: _Weights, /) -> None: ...
    def energies(self, rows: _Signs, /) -> _Weights: ...
    def descend(self, spins: _Signs, /) -> _Signs:
        """By single flips, to a state that none improves."""

    def recombine(self, spins: _Signs, other: _Signs, /) -> _Signs:
        """The better parts of both, then single flips. The result is worse than neither."""

    def anneal(
        self, hot: float, cold: float, sweeps: int, seed: int, clock: Clock, /
    ) -> _Signs: ...

class Walker:
    """See local_search/walker.h. Each search returns its lowest state and its work."""

    def __init__(self, n: int, ends: _Indices, weight: _Weights, is_dense: bool, /) -> None: ...
    def tabu(
        self, start: _Signs, tenure: int, work: int, seed: int, clock: Clock, /
    ) -> tuple[_Signs, int]: ...
    def anneal(
        self, start: _Signs, hot: float, cold: float, sweeps: int, seed: int, clock: Clock, /
    ) -> tuple[_Signs, int]: ...

class Cycles:
    """Cycle inequalities with their prices. Immutable."""

    def __len__(self) -> int: ...
    @property
    def nbytes(self) -> int: ...

def pack_cycles(
    n: int,
    ends: _Indices,
    weight: _Weights,
    planar: int,
    spins: _Signs,
    budget: int,
    clock: Clock,
    /,
) -> Cycles:
    """Frustrated cycles that are tight at ``spins``, packed greedily, shortest first."""

class Separator:
    """Finds violated cycles in a graph whose first ``planar`` edges are solved exactly."""

    def __init__(self, n: int, ends: _Indices, planar: int, /) -> None: ...
    def triangles(self, most: int, /) -> Cycles: ...
    def separate(
        self,
        mean: NDArray[np.float32],
        stiffness: NDArray[np.float32],
        budget: int,
        seed: int,
        clock: Clock,
        /,
    ) -> tuple[Cycles, _Signs]:
        """The cycles, and spins that round ``mean``. It can be called again after OutOfTime."""

    def separate_nearby(
        self,
        mean: NDArray[np.float32],
        stiffness: NDArray[np.float32],
        budget: int,
        seed: int,
        clock: Clock,
        /,
    ) -> Cycles:
        """Near the undecided edges alone, and with a budget for each edge there."""

class Patches:
    """Finds violated cycles through many nodes at once, each among ``reach`` nodes at most."""

    def __init__(self, n: int, ends: _Indices, reach: int, /) -> None: ...
    def separate(
        self, mean: NDArray[np.float32], first: int, stride: int, clock: Clock, /
    ) -> Cycles:
        """Through the nodes of every ``stride``th patch."""

class CycleProgram:
    """The bound from priced cycles alone; see bound/cycle_program.h."""

    def __init__(self, weight: _Weights, unit: float, /) -> None: ...
    def restart(self, fixed: _Signs, cycles: Cycles, mean: NDArray[np.float32], /) -> None: ...
    def add_cycles(self, cycles: Cycles, idle_calls: int, /) -> None: ...
    def improve(self, passes: int, clock: Clock, /) -> int: ...
    def probe(self, edges: _Indices, passes: int, clock: Clock, /) -> NDArray[np.float32]:
        """A row for each edge, with a column for each of its states."""

    @property
    def terms_in_use(self) -> int: ...
    def mean(self) -> NDArray[np.float32]: ...
    def costs(self) -> _Weights: ...
    def priced_cycles(self) -> Cycles: ...
    def terms(self) -> tuple[_Indices, _Indices, _Signs, _Weights]:
        """As `Lagrangian.terms`."""

class Lagrangian:
    """The priced planar bound; see bound/lagrangian.h. ``rotation`` embeds the first edges."""

    def __init__(self, n: int, ends: _Indices, weight: _Weights, rotation: _Indices, /) -> None: ...
    def fix(self, edges: _Indices, states: _Signs, /) -> bool: ...
    def clear_cycles(self) -> None: ...
    def add_cycles(self, cycles: Cycles, lasting: bool, /) -> None: ...
    def drop_idle_cycles(self, calls: int, /) -> None: ...
    def priced_cycles(self) -> Cycles: ...
    def try_prices(self, rise: float, extrapolation: float, clock: Clock, /) -> int:
        """The bound at trial prices. After OutOfTime, another trial may follow."""

    def try_clusters(self, goal: _Signs, clock: Clock, /) -> int:
        """The same with a step for each cluster, from its gap to these states of the edges."""

    def terms(self) -> tuple[_Indices, _Indices, _Signs, _Weights]:
        """``start``, ``edges``, ``signs`` and ``prices``: the cycles in the last completed trial.

        Cycle i has the entries ``start[i] : start[i + 1]``, and all spins obey
        ``signs @ states[edges] <= length - 2`` on it. The trial's bound is the minimum over the
        relaxation of ``weight @ states`` plus each price times its cycle's left side less its
        right. Prices are positive.
        """

    def moats(self) -> tuple[_Indices, _Indices, _Weights, _Signs]:
        """The last trial's `PlanarIsing.certificate`, and the state that each planar edge wants."""

    def fell_short(self) -> bool: ...
    def blend(self, price_share: float, state_share: float, /) -> None: ...
    def set_mean(self, mean: NDArray[np.float32], /) -> None: ...
    def mean(self) -> NDArray[np.float32]: ...
    def stiffness(self) -> NDArray[np.float32]: ...
    def reduced_costs(self) -> _Weights:
        """With edge e in state t, the energy is at least the last bound + ``t * reduced[e]``.

        Raises ValueError if the last trial ran out of time, as does ``stiffness``.
        """

    def slackness(self, states: _Signs, /) -> NDArray[np.float32]:
        """Violated complementary slackness: each cycle's price times its slack, over its edges."""

    def fixed(self) -> _Signs: ...
    def spins(self) -> _Signs: ...

class Reducer:
    """Applies the local reductions of presolve/reducer.h whose bits are set in ``rules``."""

    def __init__(
        self,
        n: int,
        ends: _Indices,
        weight: _Weights,
        kept: NDArray[np.bool_],
        rules: int,
        clock: Clock,
        /,
    ) -> None: ...
    def remaining(self) -> tuple[_Indices, _Weights, _Signs, int]:
        """The edges left, their weights, which are kept planar, and the energy taken out."""

    def moves(self) -> _Indices:
        """A row for each removal, as presolve/reducer.h describes them."""

    def restore(self, spins: _Signs, /) -> _Signs: ...

def blocks(n: int, ends: _Indices, /) -> _Indices:
    """The block of each edge."""

def two_node_sides(
    n: int, ends: _Indices, patience: int, clock: Clock, /
) -> tuple[_Indices, _Indices]:
    """The side of each node, or -1, and the two poles at which each side is attached."""

def persistent_spins(
    n: int, ends: _Indices, weight: _Weights, root: int, clock: Clock, /
) -> tuple[_Signs, _Weights]:
    """With the root at +1, spins that one optimum has all at once; 0 where nothing is known.

    Also the flow that proves it, from each edge's first end to its second.
    """

class Heuristic(enum.Enum):
    LEAST_DEGREE = 0
    LEAST_FILL = 1
    SWEEP = 2

def elimination_scopes(
    n: int, ends: _Indices, order: _Indices, /
) -> tuple[_Indices, _Indices, _Indices] | None:
    """A postorder, and ``start`` and ``scopes``: the neighbours of each node when its turn comes.

    Nodes that are not in the order count as pinned. None if a scope has more than 62 nodes.
    """

def greedy_order(
    n: int,
    ends: _Indices,
    pinned: int,
    heuristic: Heuristic,
    widest: int,
    seed: int,
    clock: Clock,
    /,
) -> _Indices | None:
    """All nodes but ``pinned``, which may be -1. None at a scope of more than ``widest``."""

def spectral_order(n: int, ends: _Indices, pinned: int, seed: int, clock: Clock, /) -> _Indices: ...
def anneal_fronts(
    n: int, ends: _Indices, order: _Indices, rounds: int, widest: int, seed: int, clock: Clock, /
) -> _Indices:
    """See elimination/orders.h, also for the next two."""

def layered_order(
    n: int, ends: _Indices, order: _Indices, rounds: int, widest: int, seed: int, clock: Clock, /
) -> _Indices: ...
def anneal_tree(
    n: int, ends: _Indices, order: _Indices, rounds: int, widest: int, seed: int, clock: Clock, /
) -> _Indices: ...

class InstructionSet(enum.Enum):
    PORTABLE = 0
    AVX2 = 1
    AVX512 = 2

def instruction_sets() -> list[InstructionSet]:
    """Those of this processor, the best last."""

class Eliminator:
    """The lowest states with the nonzero ``pinned`` spins; for a count of 0, the least energy.

    It takes memory only once it advances. See elimination/buckets.h.
    """

    def __init__(
        self,
        nodes: int,
        ends: _Indices,
        weight: _Weights,
        order: _Indices,
        pinned: _Signs,
        count: int,
        memory: float,
        instructions: InstructionSet | None = None,
        tile_bytes: int = ...,
    ) -> None: ...
    @property
    def entry_bytes(self) -> int: ...
    @property
    def needed_bytes(self) -> float: ...
    @property
    def work_left(self) -> float:
        """In bytes of a table in the cache that go through one operation."""

    @property
    def least(self) -> int | None: ...
    @property
    def done(self) -> bool: ...
    def advance(self, work: float, threads: int, clock: Clock, /) -> float:
        """The work done. It stops early when ``least`` appears. After an error it is unusable."""

    def known_spins(self) -> _Signs: ...
    def lowest(self, clock: Clock, /) -> tuple[_Signs, _Weights]: ...

# Bags are the rows of a matrix, padded with -1. Node 0 is the hub. See tables/tables.h.
LARGEST_BAG: int
MOST_TABLE_WEIGHT: int
FORBIDDEN: int

def maximal_cliques(n: int, ends: _Indices, steps: int, /) -> _Indices:
    """Those that fit a bag, as far as so many steps find them."""

def maximal_bags(n: int, bags: _Indices, /) -> _Indices: ...
def count_rows(n: int, ends: _Indices, conflicts: _Signs, bags: _Indices, most: int, /) -> _Indices:
    """Each bag's patterns without a conflict. A count above ``most`` is not exact."""

class Tables:
    def __init__(
        self,
        n: int,
        ends: _Indices,
        weight: _Weights,
        conflicts: _Signs,
        bags: _Indices,
        /,
    ) -> None:
        """``conflicts[e]`` rules out one state of edge e's ends against the hub, unless it is 0."""

    def restart(self, fixed: _Signs, messages: _Weights | None, /) -> None:
        """With these edge states, where they are not 0, and these messages or the present ones."""

    def diffuse(self, temperature: float, rounds: int, clock: Clock, /) -> int:
        """Shifts cost between the bags, and returns how many entries a round read."""

    def bound(self) -> int: ...
    def entries(self) -> int: ...
    def messages(self) -> _Weights:
        """Link by link, one for each pattern of its separator."""

    def shares(self) -> _Weights:
        """Bag by bag, rows of a bag, an edge and its share of the weight."""

    def describe_messages(self) -> tuple[_Indices, _Indices, _Indices, _Indices]:
        """The separators, ``start`` and their ``patterns``, and each link's bag and separator."""

    def edge_slacks(self, most: int, /) -> _Weights:
        """What each edge adds to the bound at least, uncut and cut; up to ``most``."""

    def slacks_at(self, spins: _Signs, /) -> _Weights:
        """How far each bag's table is above its minimum, or FORBIDDEN."""

class Sweep:
    """See tables/sweep.h."""

    def __init__(
        self,
        tables: Tables,
        chosen: NDArray[np.bool_],
        weight: _Weights | None,
        ahead: _Weights,
        budget: int,
        most_states: int,
        /,
    ) -> None: ...
    def advance(self, states: int, clock: Clock, /) -> int: ...
    def done(self) -> bool: ...
    def least(self) -> int | None: ...
    def unexplored(self) -> int: ...
    def keeps_state(self) -> bool: ...
    def peak(self) -> int: ...
    def state_bytes(self) -> int: ...
    def spins(self) -> _Signs: ...

_Floats = NDArray[np.float64]

class _Sum:
    """A sum over all spins along an order of all nodes but one, which is +1."""

    def advance(self, entries: float, clock: Clock, /) -> float:
        """The share of the nodes that is done."""

class _Tables(_Sum):
    """These need a sum that is done, and has kept its tables."""

    def sample(self, reads: int, seed: int, clock: Clock, /) -> _Signs: ...
    def correlations(self, clock: Clock, /) -> _Floats:
        """Each edge's mean state."""

class WideSum(_Tables):
    """Of ``exp(coupling @ states - sum(abs(coupling)))``, in numbers of any range."""

    def __init__(
        self, n: int, ends: _Indices, coupling: _Floats, order: _Indices, keep: bool, /
    ) -> None: ...
    def log(self) -> float: ...

class PlainSum(_Tables):
    """The same in doubles. The caller must see to it that each table stays within their range."""

    def __init__(
        self, n: int, ends: _Indices, coupling: _Floats, order: _Indices, keep: bool, /
    ) -> None: ...
    def log(self) -> float: ...

class MomentSum(_Sum):
    """As `WideSum`, with the mean and the variance of minus the logarithm of a state's weight."""

    def __init__(
        self, n: int, ends: _Indices, coupling: _Floats, order: _Indices, keep: bool, /
    ) -> None: ...
    def log(self) -> float: ...
    def moments(self) -> tuple[float, float]: ...

class GroundSum(_Tables):
    """Of the lowest states. An edge weighs ``halves[e, 0] * 2**62 + halves[e, 1]``."""

    def __init__(
        self, n: int, ends: _Indices, halves: _Weights, order: _Indices, keep: bool, /
    ) -> None: ...
    def logs(self) -> _Floats:
        """Of the count in each tree of the order."""

    def gap(self) -> float:
        """From the least energy to the next."""

class ModularSum(_Sum):
    def __init__(
        self, n: int, ends: _Indices, halves: _Weights, order: _Indices, modulus: int, /
    ) -> None: ...
    def residues(self) -> NDArray[np.uint64]:
        """Of the counts of `GroundSum.logs`."""

def tiled_surface(n: int, ends: _Indices, /) -> tuple[_Indices, _Indices]:
    """The edges that short cycles glue into an orientable surface, and their rotation."""

def dissection(n: int, ends: _Indices, clock: Clock, /) -> _Indices: ...

EXTENDED_BITS: int  # of the processor's longest floats
MOST_BITS: int

class PfaffianSum:
    """See counting/pfaffians.h. ``darts`` has those of each node in their turn."""

    def __init__(
        self,
        n: int,
        ends: _Indices,
        darts: _Indices,
        order: _Indices,
        log_weight: _Floats,
        negated: NDArray[np.bool_],
        signs: _Signs,
        coefficients: _Floats,
        bits: int,
        /,
    ) -> None: ...
    def total(self, clock: Clock, tilt: float, /) -> tuple[list[float], float, int]: ...
    def means(
        self, asked: NDArray[np.bool_], allowed: float, clock: Clock, /
    ) -> tuple[_Floats, float]: ...
    def draw(
        self, asked: NDArray[np.bool_], seeds: NDArray[np.uint64], clock: Clock, /
    ) -> _Signs: ...

# A clique is a row of 12: an odd count, then so many literals. A literal is twice its node, plus 1
# if it is negated. The square of the literals' sum is at least 1.
_Cliques = NDArray[np.int16]
_Singles = NDArray[np.float32]

def rename_cliques(
    cliques: _Cliques, prices: _Singles, image: _Indices, /
) -> tuple[_Cliques, _Singles]:
    """Each node becomes the literal ``image[node]``. Opposites cancel, and equal cliques merge."""

def clique_matrix(n: int, cliques: _Cliques, prices: NDArray[np.float64], /) -> NDArray[np.float64]:
    """The sum of ``price * outer(b, b)``, where b holds a clique's coefficients."""

def renew_cliques(
    gram: _Singles,
    cliques: _Cliques,
    prices: _Singles,
    most: int,
    trials: int,
    largest: int,
    least_violation: float,
    seed: int,
    /,
) -> tuple[_Cliques, _Singles]:
    """Those that have a price, and the ``most`` violated among triangles and local searches."""

def descend(
    start: _Indices,
    columns: _Indices,
    values: _Singles,
    cliques: _Cliques,
    prices: _Singles,
    vectors: _Singles,
    rounds: int,
    steps: int,
    penalty: float,
    clock: Clock,
    /,
) -> tuple[_Singles, _Singles, _Singles]:
    """The method of multipliers on half of ``sum(C * (V @ V.T))``, with C given in CSR form.

    V has unit rows of 32 or 48 entries. Returns V, the prices, and the rows' own multipliers.
    """

class Rows:
    """See rows/rows.h. A *domain* has +1 for a bit that is 1, -1 for one that is 0, and else 0."""

    def __init__(
        self,
        bits: int,
        start: _Indices,
        bit: _Indices,
        weight: _Weights,
        lower: _Weights,
        upper: _Weights,
        penalty: _Weights,
        /,
    ) -> None: ...
    def propagate(self, domain: _Signs, walls: _Indices, /) -> tuple[_Signs, _Indices, bool]:
        """What these walls leave of the domain, those that acted, and whether nothing is left."""

    def price(
        self,
        cost: _Weights | None,
        shift: int,
        prices: NDArray[np.float64],
        domain: _Signs,
        most: int,
        /,
    ) -> tuple[int, _Signs, NDArray[np.float64]] | None:
        """The Lagrangian bound, the domain of all that cost ``most`` or less, and reduced costs.

        Bound and reduced costs are times 2^shift. A row's price is the sum of its column of
        ``prices``, each cut to a whole number. None if a sum could overflow.
        """

    def exhaust(
        self,
        cost: _Weights,
        shift: int,
        prices: NDArray[np.float64],
        domain: _Signs,
        most: int,
        order: _Indices,
        work: int,
        /,
    ) -> tuple[bool, _Signs, int]:
        """See rows/exhaustion.h. The arguments are those of `price`."""

    def anneal(
        self,
        odd: _Signs,
        ends: _Indices,
        weight: _Weights,
        hub: int,
        start: _Signs,
        heat: float,
        work: int,
        seed: int,
        clock: Clock,
        /,
    ) -> tuple[_Signs, int]:
        """See rows/chains.h."""

def unit_rows(
    n: int, ends: _Indices, weight: _Weights, heavy: int, clock: Clock, /
) -> tuple[_Indices, _Indices, _Signs, _Weights]:
    """See rows/unit_rows.h: the rows' starts, their nodes and signs, and their levels."""

class _DepthFirst:
    """See exhaustive/search.h."""

    def bound(self, most: int, clock: Clock, /) -> int: ...
    def resume(self, most: int, work: int, clock: Clock, /) -> tuple[bool, _Indices | None, int]:
        """Whether it is over, maybe a solution that costs ``most`` or less, and the work."""

class IndependentSets(_DepthFirst):
    def __init__(self, weight: _Weights, conflicts: NDArray[np.bool_], /) -> None: ...

class Assignments(_DepthFirst):
    def __init__(self, single: _Weights, pair: _Weights, /) -> None: ...
