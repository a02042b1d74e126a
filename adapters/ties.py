"""The pairs of nodes that a user wants cut or uncut."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from crosscut.adapters.model import Model
from crosscut.errors import CrosscutError
from crosscut.graph import Indices, Signs, pairs

Edges = Iterable[tuple[Hashable, Hashable]]


def ties_of(model: Model, cut: Edges, uncut: Edges) -> tuple[Indices, Signs] | None:
    listed = [(pair, "cut") for pair in cut] + [(pair, "uncut") for pair in uncut]
    if not listed:
        return None
    number, ends = model.numbering(), []
    for pair, name in listed:
        is_collection = isinstance(pair, tuple | list | frozenset | set | np.ndarray)
        if not is_collection or len(pair) not in (2, 3):
            raise CrosscutError(f"{name} must hold pairs of nodes, but has {pair!r}")
        u, v, *_ = pair  # a multigraph's edge also has a key
        for node in (u, v):
            if node not in number:
                raise CrosscutError(f"{name} has {pair!r}, but {node!r} is not a node of the graph")
        ends.append((number[u], number[v]))
    return pairs(ends), np.array([-1 if name == "cut" else 1 for _, name in listed], np.int8)
