"""A crossing configuration from a user's lists of which edges cross which."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from crosscut._kernels import Clock
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.insertion import completed
from crosscut.errors import DrawingError
from crosscut.graph import Graph, Indices, indices

_MOST_PAIRINGS = 512
_MOST_NAMED = 12

Pairing = list[tuple[int, int]]


def from_crossing_lists(
    graph: Graph, crossed: Sequence[Sequence[int]], name: Callable[[int], str]
) -> Configuration:
    """Edge e crosses the edges ``crossed[e]``, in order from its first end.

    The lists do not say which passes meet when two edges cross several times, so all pairings are
    tried. If there are too many, one edge of each such pair is routed anew.
    """
    # An edge that lists itself once makes a small loop, which changes nothing.
    crossed = [[f for f in row if f != e or row.count(e) > 1] for e, row in enumerate(crossed)]
    start = indices(np.cumsum([0, *map(len, crossed)]))
    passes: dict[tuple[int, int], list[int]] = defaultdict(list)
    for e, row in enumerate(crossed):
        for i, f in enumerate(row):
            passes[e, f].append(int(start[e]) + i)

    choices: list[list[Pairing]] = []
    ambiguous = np.zeros(graph.m, bool)
    for (e, f), own in passes.items():
        other = passes.get((f, e), [])
        if len(own) != len(other):
            raise DrawingError(
                f"the crossings are inconsistent: {name(e)} lists {name(f)} {_times(len(own))}, "
                f"but {name(f)} lists {name(e)} {_times(len(other))}"
            )
        if e == f and len(own) % 2:
            raise DrawingError(
                f"{name(e)} lists itself {len(own)} times, but meets itself twice for each loop"
            )
        if e <= f:
            ways = _pairings(own) if e == f else _matchings(own, other)
            choices.append(list(itertools.islice(ways, _MOST_PAIRINGS + 1)))
            ambiguous[f] |= len(choices[-1]) > 1

    def configuration(pairings: Sequence[Pairing]) -> Configuration:
        meetings = indices(list(itertools.chain.from_iterable(pairings))).reshape(-1, 2)
        crossings = np.empty(meetings.size, np.int32)
        crossings[meetings] = np.arange(len(meetings))[:, None]
        return Configuration.unsplit(graph.n, graph.ends, start, crossings)

    for pairings in itertools.islice(itertools.product(*choices), _MOST_PAIRINGS):
        if (candidate := configuration(pairings)).embed() is not None:
            return candidate.without_touches()[0]

    first = configuration([ways[0] for ways in choices])
    if math.prod(map(len, choices)) > _MOST_PAIRINGS:
        rest = first.keeping(~ambiguous)
        if rest.embed() is not None and (
            whole := completed(rest, graph, indices([]), Clock(math.inf))
        ):
            return whole
    culprits, more = _obstruction(first)
    raise DrawingError(
        "no drawing has these crossings: there is no way to draw the edges "
        + ", ".join(name(e) for e in culprits)
        + (" and the others" if more else "")
        + " without another crossing"
    )


def _times(count: int) -> str:
    return {0: "not at all", 1: "once"}.get(count, f"{count} times")


def _matchings(own: list[int], other: list[int]) -> Iterator[Pairing]:
    yield list(zip(own, reversed(other), strict=True))
    for order in itertools.permutations(other):
        if order != tuple(reversed(other)):
            yield list(zip(own, order, strict=True))


def _pairings(passes: list[int]) -> Iterator[Pairing]:
    if len(passes) <= 2 or len(passes) > 12:  # many loops are routed anew in any case
        pairing = list(zip(passes[::2], passes[1::2], strict=True))
        yield from itertools.repeat(pairing, 1 if len(passes) <= 2 else _MOST_PAIRINGS + 1)
        return
    for i in range(1, len(passes)):
        for rest in _pairings(passes[1:i] + passes[i + 1 :]):
            yield [(passes[0], passes[i]), *rest]


def _obstruction(configuration: Configuration) -> tuple[list[int], bool]:
    """Edges of a minimal set that cannot be drawn, and whether the set has more."""
    n, segments, curve = configuration.segments()
    weight = np.zeros(len(segments), np.int64)
    planarization = Graph(n, segments, weight)

    def fits(edges: Indices) -> bool:
        return planarization.subgraph(np.isin(curve, edges)).embed() is not None

    culprits = indices([])
    suspects = indices(np.argsort(np.diff(configuration.start), kind="stable"))
    while fits(culprits) and len(culprits) < _MOST_NAMED:
        # The first `low` suspects fit with the culprits, and the first `high` do not.
        low, high = 0, len(suspects)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (
                (middle, high) if fits(np.append(culprits, suspects[:middle])) else (low, middle)
            )
        culprits, suspects = np.append(culprits, suspects[low]), suspects[:low]
    return culprits.tolist(), fits(culprits)
