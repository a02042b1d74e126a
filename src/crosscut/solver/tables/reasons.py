"""The tables as the checker reads them."""

from __future__ import annotations

from typing import Any

import numpy as np

from crosscut._kernels import Tables
from crosscut.graph import Indices, Weights
from crosscut.solver.reasons import columns
from crosscut.solver.reductions.penalties import Penalties
from crosscut.solver.tables.layout import Layout


def table_term(
    layout: Layout, bags: Indices, tables: Tables, messages: Weights, unit: int
) -> dict[str, Any]:
    """Only the messages of the tables change, so it takes those of the moment that it is for."""
    name, (separators, start, patterns, links) = layout.names(), tables.describe_messages()
    records: list[dict[str, Any]] = [{"nodes": name[bag[bag >= 0]], "messages": []} for bag in bags]
    shares = tables.shares()
    apart = np.split(shares, np.searchsorted(shares[:, 0], np.arange(1, len(bags))))
    for record, own in zip(records, apart, strict=True):
        record["edges"] = columns(name[layout.graph.ends[own[:, 1]]], own[:, 2])
    apart = np.split(messages, np.cumsum(np.diff(start)[links[:, 1]])[:-1])
    for (bag, separator), message in zip(links.tolist(), apart, strict=False):
        records[bag]["messages"].append([separator, message])
    listed = zip(separators, np.split(patterns, start[1:-1]), strict=False)
    return {
        "unit": unit,
        "bags": records,
        "separators": [[name[nodes[nodes >= 0]], rows] for nodes, rows in listed],
        "conflicts": _conflicts(layout, name),
    }


def _conflicts(layout: Layout, name: Indices) -> list[Any]:
    """The end that gains least by being on comes first."""
    model = Penalties.of(layout.graph, 0)
    ends = layout.graph.ends[model.is_conflict]
    u, v = np.take_along_axis(ends, np.argsort(model.gain[ends], axis=1), axis=1).T
    return [name[0 * u], name[u], model.on[u], name[v], model.on[v]]
