"""The steps of a certificate, as the records that the checker reads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.graph import Graph, Indices
from crosscut.solver.moats import MoatTerms
from crosscut.solver.reductions.penalties import Penalties
from crosscut.solver.tables.bound import TableTerms
from crosscut.solver.terms import CycleTerms, SquareTerms, SumOfTerms

Step = dict[str, Any]

_LARGEST_CLIQUE = 9  # nodes; it only decides how squares are written

NO_TERMS: Step = {"rule": "add_terms", "scale": 1}
CONTRACT: Step = {"rule": "contract"}


@dataclass(frozen=True)
class Proof:
    """The steps settle their claim for any target up to ``bound``."""

    steps: list[Step]
    bound: int


def columns(names: Indices, ends: Indices, values: NDArray[Any]) -> list[list[int]]:
    return [*names[ends].T.tolist(), values.tolist()]


def add_terms(total: SumOfTerms, names: Indices) -> Step:
    step: Step = NO_TERMS | {"scale": total.scale}
    for terms in total.terms:
        kind, records = _records(terms, total.graph, names)
        step.setdefault(kind, []).extend(records)
    return step


@singledispatch
def _records(terms: object, graph: Graph, names: Indices) -> tuple[str, list[Any]]:
    raise NotImplementedError(f"the checker has no rule for {type(terms).__name__}")


@_records.register
def _(terms: CycleTerms, graph: Graph, names: Indices) -> tuple[str, list[Any]]:
    """Cycles share most of their edges, so each signed edge is listed once."""
    code = 2 * terms.edges + (terms.signs < 0)
    is_used = np.bincount(code, minlength=1) > 0
    used, items = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[code]
    record = {
        "edges": columns(names, graph.ends[used // 2], 1 - used % 2 * 2),
        "items": items.tolist(),
        "lengths": np.diff(terms.start).tolist(),
        "prices": terms.prices.tolist(),
    }
    return "cycles", [record]


@_records.register
def _(terms: MoatTerms, graph: Graph, names: Indices) -> tuple[str, list[Any]]:
    return _records(terms.apart(np.ones(graph.m, bool), np.inf)[0], graph, names)


@_records.register
def _(terms: SquareTerms, graph: Graph, names: Indices) -> tuple[str, list[Any]]:
    """A clique's square has a few nodes, and a record of its own. The factor's rows share one."""
    is_clique = np.count_nonzero(terms.rows, axis=1) <= _LARGEST_CLIQUE
    groups = [*np.flatnonzero(is_clique)[:, None], np.flatnonzero(~is_clique)]
    records = []
    for rows, prices in (
        (terms.rows[group], terms.prices[group]) for group in groups if len(group)
    ):
        used = rows.any(axis=0)
        records.append([names[used].tolist(), rows[:, used].tolist(), prices.tolist()])
    return "squares", records


@_records.register
def _(terms: TableTerms, graph: Graph, names: Indices) -> tuple[str, list[Any]]:
    layout = terms.cover.layout
    own = np.zeros(layout.graph.n, np.int32)
    own[layout.number] = names
    bags: list[Step] = [
        {"nodes": own[bag[bag >= 0]].tolist(), "messages": []} for bag in terms.cover.bags
    ]
    splits = np.searchsorted(terms.shares[:, 0], np.arange(1, len(bags)))
    for bag, shares in zip(bags, np.split(terms.shares, splits), strict=True):
        bag["edges"] = columns(names, graph.ends[shares[:, 1]], shares[:, 2])
    patterns = np.split(terms.patterns, terms.start[1:-1])
    lengths = np.diff(terms.start)[terms.links[:, 1]]
    messages = np.split(terms.messages, np.cumsum(lengths)[:-1])
    for (number, separator), message in zip(terms.links.tolist(), messages, strict=False):
        bags[number]["messages"].append([separator, message.tolist()])
    separators = [
        [own[nodes[nodes >= 0]].tolist(), listed.tolist()]
        for nodes, listed in zip(terms.separators, patterns, strict=False)
    ]
    record = {"unit": terms.unit, "bags": bags, "separators": separators}
    return "tables", [record | {"conflicts": _conflicts(layout.graph, own)}]


def _conflicts(graph: Graph, names: Indices) -> list[list[int]]:
    """The end that gains least by being on comes first."""
    model = Penalties.of(graph, 0)
    ends = graph.ends[model.is_conflict]
    u, v = np.take_along_axis(ends, np.argsort(model.gain[ends], axis=1), axis=1).T
    return [part.tolist() for part in (names[0 * u], names[u], model.on[u], names[v], model.on[v])]
