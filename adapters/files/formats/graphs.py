"""Graphs whose nodes and edges have attributes, whichever format they came in."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.columns import FIELD_NAMES, WEIGHT_NAMES
from crosscut.adapters.files.settings import offset_text, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import NUMBER, parse_number
from crosscut.adapters.model import real_numbers
from crosscut.errors import CrosscutError
from crosscut.graph import pairs

Attributes = Mapping[str, Any]

_FIRST_WEIGHT_NAMES = ("weight", "Weight", "bias", "value")  # in order of preference
_SETTINGS = ("convention", "vartype", "offset", "sense")


@dataclass
class AttributedGraph:
    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    edges: list[tuple[Hashable, Hashable, Attributes]] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)

    def add_node(self, source: Source, label: Hashable, attributes: Attributes) -> None:
        if label in self.nodes:
            raise source.error(f"two nodes have one label, {label!r}")
        self.nodes[label] = attributes


def graph_lines(source: Source, graph: AttributedGraph) -> Lines:
    """A node that only an edge names is a variable too."""
    ends = [node for u, v, _ in graph.edges for node in (u, v)]
    labels = list(dict.fromkeys([*graph.nodes, *ends]))
    number = {label: i for i, label in enumerate(labels)}
    key = _weight_key(source, [data for _, _, data in graph.edges])
    terms = [(u, v, data.get(key, 1)) for u, v, data in graph.edges]
    key = _field_key(source, graph.nodes.values())
    terms += [(v, v, data[key]) for v, data in graph.nodes.items() if key in data]
    values = [
        parse_number(source, w.strip(), None, f"the weight of {(u, v)},")
        if isinstance(w, str)
        else w
        for u, v, w in terms
    ]
    try:
        weights = real_numbers(values, lambda i: f"the weight of {terms[i][:2]}")
    except (ValueError, OverflowError) as error:
        raise source.error(str(error)) from None
    if "scale" in graph.attributes:
        source.note("the graph's attribute 'scale' changes no value", warn=True)
    remarks = [(None, f"{k}={graph.attributes[k]}") for k in _SETTINGS if k in graph.attributes]
    lines = Lines(labels, pairs([(number[u], number[v]) for u, v, _ in terms]), weights)
    return stated_lines(source, remarks, lines)


def directed_error(source: Source) -> CrosscutError:
    return source.error("the graph is directed, and these models are not")


def text_label(name: Any) -> Hashable:
    """For formats that keep every id as text: plain digits are taken as an integer."""
    text = str(name)
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text


def to_networkx(lines: Lines) -> Any:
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
    return graph


def _numeric_keys(records: Iterable[Attributes]) -> set[str]:
    return {
        str(key)
        for data in records
        for key, value in data.items()
        if isinstance(value, int | float) or (isinstance(value, str) and NUMBER.fullmatch(value))
    }


def _weight_key(source: Source, edges: list[Attributes]) -> str:
    keys = {str(key) for data in edges for key in data} - {"id", "key"}
    key = next((name for name in _FIRST_WEIGHT_NAMES if name in keys), None)
    if key is None:
        found = sorted(name for name in _numeric_keys(edges) if name.lower() in WEIGHT_NAMES)
        if len(found) > 1:
            raise source.error(
                f"the weight may be any of the edges' {', '.join(found)}; name one 'weight'"
            )
        if key := next(iter(found), None):
            source.note(f"the edges have no weight, so their {key!r} is read as one", warn=True)
    if bare := sum(key not in data for data in edges):
        others = f"; their attributes are {', '.join(sorted(keys))}" if keys else ""
        source.note(f"{bare} edges have no {key or 'weight'}, and weigh 1{others}", warn=bool(keys))
    return key or "weight"


def _field_key(source: Source, nodes: Iterable[Attributes]) -> str:
    nodes = list(nodes)
    if any("bias" in data for data in nodes):
        return "bias"
    keys = _numeric_keys(nodes)
    if "w" in keys:  # so h is a height
        keys.discard("h")
    if len(found := sorted(keys & FIELD_NAMES)) > 1:
        raise source.error(
            f"the field may be any of the nodes' {', '.join(found)}; name one 'bias'"
        )
    if found:
        source.note(f"the nodes' {found[0]!r} is read as their bias", warn=True)
    elif "weight" in keys:
        source.note("the nodes' 'weight' is not read; a field's name is 'bias'", warn=True)
    return found[0] if found else "bias"
