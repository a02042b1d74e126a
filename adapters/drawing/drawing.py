"""A drawing of a user's graph, in the user's labels."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from crosscut._kernels import Clock
from crosscut.adapters.drawing import drawing_format
from crosscut.adapters.drawing.picture import plot_drawing
from crosscut.adapters.drawing.positions import points_of
from crosscut.adapters.model import APEX, Model, as_model
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.insertion import completed
from crosscut.drawing.straight import MOST_CROSSINGS, straight_configuration
from crosscut.drawing.supplied import from_crossing_lists
from crosscut.errors import DrawingError
from crosscut.fixed_point import to_fixed_point
from crosscut.graph import Floats, Graph, find_pairs, indices, pair_keys, pairs
from crosscut.output.atomic import write_atomically

Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class Copy:
    """One more node in the tree that ``node`` is split into."""

    node: Hashable
    number: int


class Drawing:
    """Which edges of a graph cross, and in what order along each.

    Make one with `find_drawing` or a ``from_`` method. It holds no weights, so it serves every
    model on the same graph or a subgraph of it, with any fields.

    >>> square = {0: (0, 0), 1: (1, 0), 2: (1, 1), 3: (0, 1)}
    >>> Drawing.from_positions(nx.complete_graph(4), square).crossings
    {(0, 2): [(1, 3)], (1, 3): [(0, 2)]}
    """

    def __init__(
        self, labels: Sequence[Hashable], drawn: Configuration, points: Floats | None = None
    ) -> None:
        # The configuration has one more node than there are labels: the apex.
        self._labels, self._drawn, self._points = list(labels), drawn, points

    @classmethod
    def from_positions(cls, graph_or_bqm: Any, pos: Any) -> Drawing:
        """Straight lines between the points ``pos[node]``. Fields are routed as a tree.

        A degenerate layout, such as one with an edge through a node, is bent slightly.
        """
        model, graph = drawable(graph_or_bqm)
        points = points_of(model.labels, pos)
        drawn = draw_straight(graph, points, Clock(math.inf))
        if drawn is None:
            raise DrawingError(f"the layout has more than {MOST_CROSSINGS:,} crossings")
        return cls(model.labels, drawn, points)

    @classmethod
    def from_crossings(cls, graph_or_bqm: Any, crossings: Mapping[Edge, Iterable[Edge]]) -> Drawing:
        """``crossings[u, v]`` lists the edges that cross uv, in order from u to v.

        Each crossing is listed under both its edges, and uncrossed edges need no entry. Pairs
        that only touch are dropped. Fields are routed, unless an edge to `APEX` is listed.
        """
        model, graph = drawable(graph_or_bqm)
        if not isinstance(crossings, Mapping):
            raise TypeError(f"crossings must be a mapping, not {type(crossings).__name__}")
        number = model.numbering() | {APEX: model.n}
        keys = list(crossings)
        rows = [list(crossings[key]) for key in keys]
        named = [*keys, *(edge for row in rows for edge in row)]
        ends = pairs([_ends(edge, number) for edge in named])
        part = graph if (ends == model.n).any() else graph.subgraph(graph.among(model.n))
        found = find_pairs(ends, part.ends).tolist()
        if -1 in found:
            raise DrawingError(
                f"the crossings name {named[found.index(-1)]!r}, which is not an edge"
            )

        crossed: list[list[int]] = [[] for _ in range(part.m)]
        listed = iter(found[len(keys) :])
        for key, row, edge, (first, _) in zip(keys, rows, found, ends.tolist(), strict=False):
            along = [next(listed) for _ in row][:: 1 if first == part.ends[edge, 0] else -1]
            if crossed[edge] and crossed[edge] != along:
                raise DrawingError(f"the edge {key!r} has different lists for its two directions")
            crossed[edge] = along
        drawn = from_crossing_lists(
            part, crossed, lambda e: repr(tuple(map(model.label, part.ends[e].tolist())))
        )
        return cls(model.labels, _routed(drawn, graph))

    @classmethod
    def from_realisation(
        cls, graph_or_bqm: Any, host: Drawing, owner: Mapping[Hashable, Hashable]
    ) -> Drawing:
        """From a drawing of a larger graph that has this one as a minor.

        ``owner`` maps host nodes to the node that they are parts of; the others stand for
        themselves. Each node's parts must be connected. The edges among them are never cut.
        """
        model, graph = drawable(graph_or_bqm)
        number = model.numbering() | {APEX: model.n}
        if strangers := [node for node in owner.values() if node not in number]:
            raise DrawingError(f"owner names {strangers[0]!r}, which is not in the graph")
        node = indices([number.get(owner.get(v, v), -1) for v in [*host._labels, APEX]])
        if (node[:-1] == model.n).any():
            node[-1] = -1
        drawn = host._drawn.renumbered(node, graph.n)

        trees, kept = nx.utils.UnionFind(), np.zeros(len(drawn.ends), bool)
        kept[np.unique(pair_keys(drawn.edges), return_index=True)[1]] = True
        for curve in np.flatnonzero(drawn.is_split_edge):
            a, b = drawn.ends[curve].tolist()
            kept[curve] = trees[a] != trees[b]
            trees.union(a, b)
        for part, whole in enumerate(drawn.owner.tolist()):
            if trees[part] != trees[whole]:
                raise DrawingError(f"the parts of {model.label(whole)!r} are not connected")
        drawn = drawn.keeping(kept)
        _check_covers(drawn, model, graph)
        return cls(model.labels, _routed(drawn, graph))

    @property
    def num_crossings(self) -> int:
        """The k in the bound of 2 * 2^k planar solves."""
        return self._drawn.count

    @property
    def edges(self) -> list[Edge]:
        """Every edge drawn. A split node's tree has the node itself and `Copy` objects."""
        names = self._names()
        return [(names[a], names[b]) for a, b in self._drawn.ends.tolist()]

    @property
    def crossings(self) -> dict[Edge, list[Edge]]:
        """For each crossed edge of `edges`, those that cross it, in order from its first end."""
        drawn, edges = self._drawn, self.edges
        curve = drawn.curve_of_pass()
        other = curve[drawn.passes()].sum(axis=1)[drawn.crossings] - curve
        lists: dict[Edge, list[Edge]] = {}
        for own, met in zip(curve.tolist(), other.tolist(), strict=True):
            lists.setdefault(edges[own], []).append(edges[met])
        return lists

    def plot(self, cut: Any = None, *, ax: Any = None, labels: bool | None = None) -> Any:
        """Show the graph and its crossings with matplotlib, and return the axes.

        ``cut`` is a `MaxCut`, a partition, one side of it, a sample or a SampleSet. Nodes are
        labelled if there are few, unless ``labels`` says otherwise.
        """
        return plot_drawing(self._labels, self._drawn, self._points, cut, ax, labels)

    def to_json(self) -> str:
        """In the format crosscut-drawing, which `from_json` reads."""
        return drawing_format.to_json(self._labels, self._drawn, self._points)

    @classmethod
    def from_json(cls, text: str | bytes) -> Drawing:
        """The drawing that `to_json` gave. A damaged one is refused."""
        return cls(*drawing_format.from_json(text))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, whole or not at all."""
        write_atomically(path, self.to_json() + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Drawing:
        """The drawing that `save` wrote."""
        try:
            return cls.from_json(Path(path).read_bytes())
        except DrawingError as error:
            raise DrawingError(f"{os.fspath(path)}: {error}") from None

    def __getstate__(self) -> dict[str, Any]:
        return drawing_format.to_record(self._labels, self._drawn, self._points)

    def __setstate__(self, record: dict[str, Any]) -> None:
        self._labels, self._drawn, self._points = drawing_format.from_record(record)

    def __repr__(self) -> str:
        edges = int((~self._drawn.is_split_edge).sum())
        return (
            f"<Drawing: {len(self._labels)} nodes, {edges} edges, {self.num_crossings} crossings>"
        )

    def _names(self) -> list[Hashable]:
        nodes = [*self._labels, APEX]
        copies = self._drawn.owner[len(nodes) :].tolist()
        return [*nodes, *(Copy(nodes[owner], i) for i, owner in enumerate(copies))]


def drawable(source: Any) -> tuple[Model, Graph]:
    """With the edges of weight zero, so that the drawing serves other weights too."""
    model = as_model(source)
    return model, to_fixed_point(model.terms).graph


def draw_straight(
    graph: Graph, points: Floats, clock: Clock, most: int = MOST_CROSSINGS
) -> Configuration | None:
    """None if time or room runs out. The last node, the apex, has no point."""
    bonds = graph.ends[graph.among(len(points))]
    found = straight_configuration(points, bonds, clock, most)
    if found is None:
        return None
    drawn = Configuration.unsplit(graph.n, bonds, found[0].start, found[0].crossings)
    return completed(drawn, graph, indices([graph.n - 1]), clock)


def fit_drawing(
    drawing: Any, model: Model, graph: Graph, needed: Graph, clock: Clock
) -> Configuration | None:
    """The drawing of ``needed``, in the model's numbers. It must have the bonds of ``graph``."""
    if not isinstance(drawing, Drawing):
        raise TypeError(f"drawing must be a crosscut.Drawing, not {type(drawing).__name__}")
    number = model.numbering()
    node = indices([*(number.get(label, -1) for label in drawing._labels), model.n])
    drawn = drawing._drawn.renumbered(node, graph.n)
    _check_covers(drawn, model, graph)
    return completed(drawn, needed, indices([model.n]), clock)


def _check_covers(drawn: Configuration, model: Model, graph: Graph) -> None:
    bonds = graph.ends[(graph.weight != 0) & graph.among(model.n)]
    if len(missing := bonds[find_pairs(bonds, drawn.edges) < 0]):
        edge = tuple(map(model.label, missing[0].tolist()))
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise DrawingError(
            f"the drawing belongs to another graph: it lacks the edge {edge!r}{others}"
        )


def _routed(drawn: Configuration, graph: Graph) -> Configuration:
    whole = completed(drawn, graph, indices([graph.n - 1]), Clock(math.inf))
    if whole is None:
        raise DrawingError(f"the drawing has more than {MOST_CROSSINGS:,} crossings")
    return whole


def _ends(edge: Any, number: Mapping[Hashable, int]) -> tuple[int, int]:
    try:
        u, v = edge
        return number[u], number[v]
    except (TypeError, ValueError, KeyError):
        raise DrawingError(f"the crossings name {edge!r}, which is not an edge") from None
