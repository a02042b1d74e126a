"""Binary quadratic models as Max-Cut graphs, and back.

An Ising model ``offset + sum(h s) + sum(J s s)`` is the graph with the weights J and one more
node, `APEX`, which is joined to each variable by its field h. For every state

    energy = constant - 2 * cut,    where constant = offset + sum(h) + sum(J),

and a variable is +1 (or 1) when it is on the apex's side.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable
from fractions import Fraction
from typing import Any

import dimod
import networkx as nx
import numpy as np

from crosscut.adapters.exact import as_float, exact_energy, exact_sum
from crosscut.adapters.model import APEX, model_of_bqm, model_of_graph, real_numbers


def bqm_to_maxcut(bqm: Any) -> tuple[Any, Any]:
    """The networkx graph and the constant for which ``energy = constant - 2 * cut``.

    The graph has an apex only if the model has fields.

    >>> graph, constant = bqm_to_maxcut(dimod.BQM({"a": 1}, {"ab": 2}, 0.5, "SPIN"))
    >>> graph["a"][APEX], graph["a"]["b"], constant
    ({'weight': 1.0}, {'weight': 2.0}, 3.5)
    """
    model = model_of_bqm(bqm)
    terms = model.terms
    ends = terms.ends.tolist()
    couplings, fields = terms.quadratic.tolist(), terms.linear.tolist()
    constant = exact_energy(terms, np.ones(model.n, np.int8))
    if terms.binary:
        couplings, fields = [b / 4 for b in couplings], [a / 2 for a in fields]
        for (u, v), coupling in zip(ends, couplings, strict=True):
            fields[u] += coupling
            fields[v] += coupling
    if bqm.dtype != object:
        as_float(max(map(abs, fields), default=0), "a field")
    labels = list(model.labels)
    graph = nx.Graph()
    graph.add_nodes_from(labels)
    graph.add_weighted_edges_from(
        (labels[u], labels[v], w) for (u, v), w in zip(ends, couplings, strict=True)
    )
    graph.add_weighted_edges_from((v, APEX, h) for v, h in zip(labels, fields, strict=True) if h)
    if object in (terms.linear.dtype, terms.quadratic.dtype):
        return graph, constant
    return graph, as_float(constant, "the constant")


def maxcut_to_bqm(
    graph: Any, constant: Any = 0, *, vartype: Any = "SPIN", weight: str | None = "weight"
) -> Any:
    """The model for which ``energy = constant - 2 * cut``: the inverse of `bqm_to_maxcut`.

    ``graph`` is a networkx graph or a matrix. The edges of `APEX` become fields.
    """
    model = model_of_graph(graph, weight)
    labels, weights = model.labels, model.terms.quadratic
    bqm = dimod.BinaryQuadraticModel("SPIN", dtype=weights.dtype)
    bqm.add_linear_from((label, 0) for label in labels if label is not APEX)
    for (i, j), w in zip(model.terms.ends.tolist(), weights.tolist(), strict=True):
        u, v = labels[i], labels[j]
        if u is APEX or v is APEX:
            bqm.add_linear(v if u is APEX else u, w)
        else:
            bqm.add_quadratic(u, v, w)
    offset = Fraction(real_numbers([constant], lambda _: "the constant")[0]) - exact_sum(weights)
    bqm.offset = offset if weights.dtype == object else as_float(offset, "the offset")
    bqm.change_vartype(vartype)
    if weights.dtype != object:
        linear, (_, _, quadratic), offset = bqm.to_numpy_vectors(sort_labels=False)
        as_float(abs(np.concatenate([linear, quadratic, [offset]])).max(), "a bias")
    return bqm


def cut_to_sample(
    partition: tuple[Collection[Hashable], Collection[Hashable]], vartype: Any = "SPIN"
) -> dict[Hashable, int]:
    """The state that a cut of `bqm_to_maxcut`'s graph stands for."""
    low = min(dimod.as_vartype(vartype).value)
    plus, minus = reversed(partition) if APEX in partition[1] else partition
    return {v: 1 for v in plus if v is not APEX} | dict.fromkeys(minus, low)
