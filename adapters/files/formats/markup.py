"""GraphML and GML, through networkx."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from crosscut.adapters.files.conventions import CONVENTIONS, OF_VARTYPE, Lines
from crosscut.adapters.files.settings import offset_text, parse_offset
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import real_numbers
from crosscut.errors import CrosscutError
from crosscut.graph import pairs

GML_START = re.compile(r"^\s*graph\s*\[", re.M)
_WEIGHT_NAMES = ("weight", "Weight", "bias", "value")


def read_markup(source: Source, kind: str) -> Lines:
    graph = _parse(source, kind)
    if graph.is_directed():
        raise source.error("the graph is directed, and these models are not")
    names = dict(graph.nodes(data="label")) if kind == "gml" else {}
    labels = [_label(node if names.get(node) is None else names[node]) for node in graph]
    if len(set(labels)) < len(labels):
        raise source.error("two nodes have one label")
    number = {node: i for i, node in enumerate(graph)}

    defaults = graph.graph.get("edge_default", {}) if kind == "graphml" else {}
    edges = [(number[u], number[v], defaults | data) for u, v, data in graph.edges(data=True)]
    keys = {key for _, _, data in edges for key in data} - {"id"}
    key = next((name for name in _WEIGHT_NAMES if name in keys), None)
    if bare := sum(key not in data for _, _, data in edges):
        others = f"; their attributes are {', '.join(sorted(map(str, keys)))}" if keys else ""
        source.note(f"{bare} edges have no {key or 'weight'}, and weigh 1{others}", warn=bool(keys))
    terms = [(u, v, data.get(key, 1)) for u, v, data in edges]
    terms += [(number[v], number[v], h) for v, h in graph.nodes(data="bias") if h is not None]
    try:
        values = [float(w) if isinstance(w, str) else w for _, _, w in terms]
        weights = real_numbers(
            values, lambda i: f"the weight of {tuple(labels[v] for v in terms[i][:2])}"
        )
    except ValueError as error:
        raise source.error(str(error)) from None

    stated = graph.graph.get("convention") or OF_VARTYPE.get(str(graph.graph.get("vartype")))
    if stated is not None and str(stated) not in CONVENTIONS:
        raise source.error(f"the convention {stated!r} is unknown")
    offset = parse_offset(source, str(graph.graph.get("offset", 0)))
    return Lines(labels, pairs([term[:2] for term in terms]), weights, offset, stated)


def write_markup(lines: Lines, kind: str) -> str:
    graph = nx.Graph(convention=lines.convention, offset=offset_text(lines.offset))
    names = [str(label) for label in lines.labels]
    graph.add_nodes_from(names)
    for (u, v), weight in zip(lines.ends.tolist(), lines.weights.tolist(), strict=True):
        if u != v:
            graph.add_edge(names[u], names[v], weight=float(weight))
        elif weight:
            graph.nodes[names[u]]["bias"] = float(weight)
    if len(graph) < len(names):
        raise CrosscutError("two labels are the same as text")
    return "\n".join([*(nx.generate_gml if kind == "gml" else nx.generate_graphml)(graph), ""])


def _parse(source: Source, kind: str) -> Any:
    if "<!ENTITY" in source.text:
        raise source.error("XML entities are not allowed")
    try:
        if kind == "gml":  # as a multigraph, so that repeated edges follow the usual rule
            return nx.parse_gml(_as_multigraph(source.text), label=None)
        is_utf8 = not re.search("[\udc80-\udcff]", source.text)
        return nx.parse_graphml(source.text.lstrip() if is_utf8 else source.data)
    except Exception as error:  # networkx and its XML parser raise many kinds
        raise source.error(f"bad {'GML' if kind == 'gml' else 'GraphML'}: {error}") from None


def _as_multigraph(text: str) -> str:
    return (
        text
        if re.search(r"\bmultigraph\s+\d", text)
        else GML_START.sub(r"\g<0> multigraph 1 ", text, 1)
    )


def _label(name: Any) -> Hashable:
    """These formats keep every id as text, so plain digits are taken as an integer."""
    text = str(name)
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text
