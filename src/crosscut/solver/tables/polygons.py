"""A small graph's short cycles, and triangles that fill them."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

_BALL = 24  # nodes; the search for cycles goes no deeper once it has met so many


def triangles(cycles: Sequence[Sequence[int]]) -> set[tuple[int, ...]]:
    """A path that two cycles share gets a chord, so that both agree on its ends.

    On Chimera that leaves a quarter of the gap that other chords do. Where such chords would cross,
    the cycle is filled once for each.
    """
    through = defaultdict(set)
    for number, cycle in enumerate(cycles):
        for link in _links(cycle):
            through[link].add(number)
    found: set[tuple[int, ...]] = set()
    for number, cycle in enumerate(cycles):
        owners = [through[link] for link in _links(cycle)]
        paths = [
            path
            for other in sorted(set().union(*owners) - {number})
            for path in _runs([other in at_link for at_link in owners])
            if 1 < len(path) < len(cycle) - 1
        ]
        for first in paths or [[]]:
            taken, inner = set[int](), set[int]()
            for path in (first, *paths):
                if path and taken.isdisjoint(path):
                    taken.update(path)
                    inner.update(cycle[link] for link in path[1:])
                    found.update(
                        _fill([*(cycle[i] for i in path), cycle[(path[-1] + 1) % len(cycle)]])
                    )
            found.update(_fill([node for node in cycle if node not in inner]))
    return found


def _links(cycle: Sequence[int]) -> list[frozenset[int]]:
    return [frozenset(pair) for pair in zip(cycle, [*cycle[1:], cycle[0]], strict=True)]


def _runs(ring: list[bool]) -> Iterator[list[int]]:
    """The places of each unbroken run of true values."""
    for start in range(len(ring)):
        if ring[start] and not ring[start - 1]:
            places = (place % len(ring) for place in itertools.count(start))
            yield list(itertools.takewhile(ring.__getitem__, places))


def _fill(polygon: list[int]) -> Iterator[tuple[int, ...]]:
    """Cut off every other corner, again and again; alike wherever the polygon's list begins."""
    at = polygon.index(min(polygon))
    polygon = polygon[at:] + polygon[:at]
    polygon = min(polygon, polygon[:1] + polygon[:0:-1])
    while len(polygon) > 2:
        for i in range(0, len(polygon) - 1, 2):
            yield tuple(sorted((polygon[i], polygon[i + 1], polygon[(i + 2) % len(polygon)])))
        polygon = polygon[::2]


def short_cycles(n: int, links: list[list[int]]) -> Iterator[list[int]]:
    """Those that are no sum of shorter ones, among Horton's candidates within small balls."""
    around: list[list[tuple[int, int]]] = [[] for _ in range(n)]
    for link, (a, b) in enumerate(links):
        around[a].append((b, link))
        around[b].append((a, link))
    candidates = dict(itertools.chain.from_iterable(_closed_at(root, around) for root in range(n)))
    basis: dict[int, frozenset[int]] = {}  # by the highest link

    def reduced(cycle: frozenset[int]) -> frozenset[int]:
        while cycle and (top := max(cycle)) in basis:
            cycle ^= basis[top]
        return cycle

    for _, alike in itertools.groupby(sorted(candidates, key=len), len):
        for cycle in [cycle for cycle in alike if reduced(cycle)]:
            yield candidates[cycle]
            if rest := reduced(cycle):
                basis[max(rest)] = rest


def _closed_at(
    root: int, around: list[list[tuple[int, int]]]
) -> Iterable[tuple[frozenset[int], list[int]]]:
    """The links and the nodes of each cycle made of two shortest paths from the root."""
    paths: dict[int, tuple[list[int], list[int]]] = {root: ([], [])}
    level, closed = [root], []
    while level and len(paths) < _BALL:
        reached, level = level, []
        for a in reached:
            nodes, links = paths[a]
            for b, link in around[a]:
                if b not in paths:
                    paths[b] = [*nodes, b], [*links, link]
                    level.append(b)
                elif nodes and len(paths[b][0]) >= len(nodes) and paths[b][0][0] != nodes[0]:
                    other, back = paths[b]
                    closed.append((frozenset([*links, link, *back]), [root, *nodes, *other[::-1]]))
    return closed
