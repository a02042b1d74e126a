"""Every method by name: what it does, where it applies and when it is due."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from crosscut.errors import CrosscutError
from crosscut.solver import policy
from crosscut.solver.assignments import engine as assignments
from crosscut.solver.cliques import engine as cliques
from crosscut.solver.crossings import engine as crossings
from crosscut.solver.cycles import engine as cycles
from crosscut.solver.elimination import engine as elimination
from crosscut.solver.engine import Engine, Site
from crosscut.solver.linear import engine as linear
from crosscut.solver.piece import Piece
from crosscut.solver.planar import matching
from crosscut.solver.reductions import persistence, sides
from crosscut.solver.run import Run
from crosscut.solver.semidefinite import engine as semidefinite
from crosscut.solver.states import sums, walks
from crosscut.solver.states.annealing import Annealing
from crosscut.solver.states.chains import Chains
from crosscut.solver.tables import engine as tables


@dataclass(frozen=True)
class Entry:
    """``applies`` and ``due`` depend on the piece and the run's options alone. Their facts may take
    a few planar solves to find, so they are asked only after ``policy.EARLY`` of those.
    """

    name: str
    help: str
    build: Callable[[Site, Run], Engine | None] | None = None  # None: it works inside others
    due: Callable[[Piece, Run], float] | None = None  # in planar solves; None: before all facts
    applies: Callable[[Piece, Run], bool] = lambda piece, run: True
    part_of: str | None = None  # the method that it is switched off with
    with_rows: tuple[bool, ...] = (False,)  # whether its pieces have rows: either way, or both
    serves_pool: bool = False  # whether it drops no state for being matched by another
    has_rule: bool = True  # in the checker; without one it is off while certifying


def _cycles_due(piece: Piece, run: Run) -> float:
    """They wait for a bound that suits the graph better."""
    if semidefinite.suits(piece, run):
        return policy.LAST
    return policy.LATE if tables.suits(piece, run) else policy.ROOT_STEPS


# Of two engines that are due together, the earlier one goes first.
REGISTRY = (
    Entry("planar", "one matching, for a planar graph", matching.engine),
    Entry("surface", "one matching in the dual of a torus, for a bound and firm edges"),
    Entry("presolve", "removes variables of low degree, and contracts dominant couplings"),
    Entry("penalties", "lowers penalties, and drops dominated variables", part_of="presolve"),
    Entry("elimination", "variable elimination, for a narrow graph", elimination.engine),
    Entry(
        "persistence",
        "fixes variables by roof duality",
        persistence.engine,
        due=lambda piece, run: policy.EARLY,
        part_of="presolve",
    ),
    Entry(
        "sides",
        "solves apart what hangs on two variables",
        sides.engine,
        due=lambda piece, run: policy.EARLY,
        part_of="presolve",
    ),
    Entry(
        "cliques",
        "branch and bound on independent sets, with a colouring bound",
        cliques.Cliques,
        lambda piece, run: policy.EARLY,
        cliques.applies,
    ),
    Entry(
        "tables",
        "bounds by small overlapping tables",
        tables.engine,
        tables.due,
        tables.applies,
    ),
    Entry("sweep", "dynamic programming, pruned by those tables", part_of="tables"),
    Entry(
        "crossings",
        "branch and bound on matchings in a planar subgraph",
        cycles.by_matchings,
        _cycles_due,
        serves_pool=True,
    ),
    Entry(
        "cycles",
        "branch and bound on the linear program of cycles",
        cycles.by_program,
        _cycles_due,
        serves_pool=True,
    ),
    Entry(
        "semidefinite",
        "branch and bound on the semidefinite relaxation",
        semidefinite.search,
        semidefinite.search_due,
        semidefinite.search_applies,
        serves_pool=True,
    ),
    Entry(
        "low-rank",
        "the plain semidefinite bound of a large graph",
        semidefinite.low_rank,
        semidefinite.low_rank_due,
        semidefinite.low_rank_applies,
        part_of="semidefinite",
        has_rule=False,
    ),
    Entry(
        "annealing",
        "simulated annealing, for good states",
        lambda site, run: Annealing(site, is_eager=tables.suits(site.piece, run)),
        due=lambda piece, run: policy.EAGER_DUE,
        serves_pool=True,
    ),
    Entry(
        "tabu",
        "tabu search, for good states",
        walks.Tabu,
        due=lambda piece, run: policy.EAGER_DUE,  # sooner, it could keep annealing from its turn
        applies=walks.tabu_applies,
        serves_pool=True,
    ),
    Entry(
        "leaves",
        "all 2^k planar problems of a drawing with k crossings",
        crossings.leaves,
        due=lambda piece, run: policy.LATE,
        part_of="crossings",
        has_rule=False,
    ),
    Entry(
        "rows",
        "finds the squared constraints in a model, and solves with them as rows",
        serves_pool=True,
    ),
    Entry("squares", "hands constraints to the other engines as penalties", has_rule=False),
    Entry(
        "chains",
        "annealing by moves that keep rows satisfied",
        Chains,
        with_rows=(True,),
        serves_pool=True,
    ),
    Entry(
        "sums",
        "meets weighted equations in the middle",
        sums.Sums,
        applies=sums.applies,
        with_rows=(True,),
        serves_pool=True,
    ),
    Entry(
        "assignment",
        "branch and bound on permutations, by Hahn and Grant's dual ascent",
        assignments.Assignment,
        lambda piece, run: policy.EARLY,
        assignments.applies,
        with_rows=(True,),
    ),
    Entry(
        "linear",
        "branch and bound on the linear program of the rows",
        linear.Linear,
        applies=linear.applies,
        with_rows=(True,),
        serves_pool=True,
    ),
    Entry("cuts", "tightens that program at its root", part_of="linear", serves_pool=True),
    Entry(
        "enumeration",
        "tries all states of its small nodes",
        part_of="linear",
        serves_pool=True,
        has_rule=False,
    ),
    Entry(
        "remainders",
        "eliminates what a bound leaves undecided",
        part_of="elimination",
        serves_pool=True,
    ),
    Entry("restarts", "starts anew on what a root's bound leaves undecided"),
    Entry("windows", "tightens a bound on cycles in narrow bands", part_of="elimination"),
    Entry("crossover", "finds the best mixture of some states", part_of="elimination"),
)
NAMES = tuple(entry.name for entry in REGISTRY)
NOT_FOR_POOL = frozenset(entry.name for entry in REGISTRY if not entry.serves_pool)
WITHOUT_RULE = frozenset(entry.name for entry in REGISTRY if not entry.has_rule)


def with_parts(names: Iterable[str]) -> frozenset[str]:
    """These methods and all their parts, for `Run.disabled`."""
    names = list(names)
    if unknown := [name for name in names if name not in NAMES]:
        raise CrosscutError(f"cannot disable {unknown[0]!r}; the methods are {', '.join(NAMES)}")
    return frozenset(e.name for e in REGISTRY if e.name in names or e.part_of in names)
