"""GML. networkx's parser reads ``5e-05`` as 5 and a stray key, so it is parsed here."""

from __future__ import annotations

import html
import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.columns import FIELD_NAMES, WEIGHT_NAMES
from crosscut.adapters.files.formats.graphs import (
    AttributedGraph,
    directed_error,
    graph_lines,
    text_label,
    to_networkx,
)
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten

_Pairs = list[tuple[str, Any]]  # a value is text, or such a list

_SIGNATURE = re.compile(r'^[ \t]*(?:Creator\s+"[^"]*"\s*)?graph\s*\[', re.M)
_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"#]+')
_KEY = re.compile(r"[A-Za-z_]\w*")
_ENTITY = re.compile(r"&(?:\w+|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_SINGLE = {"id", "label", "source", "target", "directed", "offset"} | WEIGHT_NAMES | FIELD_NAMES


def is_gml(source: Source) -> bool:
    return "[" in source.start and _SIGNATURE.search(source.start) is not None


def read_gml(source: Source) -> list[Lines]:
    graphs = [value for key, value in _parse(source) if key == "graph"]
    if not graphs:
        raise source.error("bad GML: there is no graph")
    return [graph_lines(source, _graph(source, graph)) for graph in graphs]


def write_gml(lines: Lines) -> str:
    return "\n".join([*nx.generate_gml(to_networkx(lines)), ""])


def _parse(source: Source) -> _Pairs:
    stack: list[_Pairs] = [[]]
    key = None
    for match in _TOKEN.finditer(source.text):
        if (token := match[0]).startswith("#"):
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            raise source.error(
                f"bad GML: expected {'a value' if key else 'a key'}, but found {shorten(token)}",
                source.text.count("\n", 0, match.start()) + 1,
            )
        elif token == "[":
            stack.append([])
            stack[-2].append((key, stack[-1]))
            key = None
        else:
            stack[-1].append((key, _ENTITY.sub(lambda e: html.unescape(e[0]), token.strip('"'))))
            key = None
    if key or len(stack) > 1:
        raise source.error("bad GML: a list is not closed; is the file cut off?")
    return stack[0]


def _attributes(source: Source, items: Any, what: str, *needed: str) -> dict[str, Any]:
    if not isinstance(items, list):
        raise source.error(f"bad GML: {what} is not a list")
    found: dict[str, Any] = {}
    for key, value in items:
        if key.lower() in _SINGLE and key in found:
            raise source.error(f"bad GML: {what} has two values of {key!r}")
        found[key] = value if isinstance(value, str) else "[...]"
    if missing := [key for key in needed if key not in found]:
        raise source.error(f"bad GML: {what} has no {missing[0]}")
    return found


def _graph(source: Source, items: Any) -> AttributedGraph:
    graph = AttributedGraph(attributes=_attributes(source, items, "the graph"))
    if graph.attributes.get("directed", "0") != "0":
        raise directed_error(source)
    labels: dict[str, Hashable] = {}
    for node in (_attributes(source, v, "a node", "id") for key, v in items if key == "node"):
        if (name := node.pop("id")) in labels:
            raise source.error(f"bad GML: two nodes have the id {shorten(name)}")
        labels[name] = text_label(node.pop("label", name))
        graph.add_node(source, labels[name], node)
    for value in (value for key, value in items if key == "edge"):
        edge = _attributes(source, value, "an edge", "source", "target")
        u, v = edge.pop("source"), edge.pop("target")
        if u not in labels or v not in labels:
            raise source.error(f"bad GML: an end of the edge {u} - {v} is no node")
        graph.edges.append((labels[u], labels[v], edge))
    return graph
