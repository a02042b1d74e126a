"""GraphML. networkx's parser drops defaults and all graphs but the first, so it is parsed here."""

from __future__ import annotations

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.graphs import (
    AttributedGraph,
    directed_error,
    graph_lines,
    text_label,
    to_networkx,
)
from crosscut.adapters.files.source import Source

_TRUTH = {"true": 1, "false": 0}


def is_graphml(source: Source) -> bool:
    start = source.start.lstrip()
    return start.startswith("<") and re.search(r"<(\w+:)?graphml\b", start) is not None


def read_graphml(source: Source) -> list[Lines]:
    if "<!ENTITY" in source.text:
        raise source.error("XML entities are not allowed")
    is_utf8 = not re.search("[\udc80-\udcff]", source.text)
    try:
        root = ElementTree.fromstring(source.text.lstrip() if is_utf8 else source.data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise source.error(f"bad GraphML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if not (graphs := root.findall("graph")):
        raise source.error("bad GraphML: there is no graph")
    keys = _Keys(source, root)
    return [graph_lines(source, _graph(source, keys, graph)) for graph in graphs]


def write_graphml(lines: Lines) -> str:
    return "\n".join([*nx.generate_graphml(to_networkx(lines)), ""])


class _Keys:
    """The declared attributes, with their defaults."""

    def __init__(self, source: Source, root: Element) -> None:
        self._source = source
        self._keys = {key.get("id"): key for key in root.findall("key")}
        self._defaults = {
            tag: {
                self._name(key): self._value(key, default)
                for key in self._keys.values()
                if key.get("for", "all") in (tag, "all")
                and (default := key.find("default")) is not None
            }
            for tag in ("graph", "node", "edge")
        }

    def attributes(self, element: Element) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for data in element.findall("data"):
            if (key := self._keys.get(data.get("key"))) is None:
                raise self._source.error(f"bad GraphML: the key {data.get('key')!r} is unknown")
            name, value = self._name(key), self._value(key, data)
            if given.setdefault(name, value) != value:
                raise self._source.error(f"bad GraphML: an element has two values of {name!r}")
        return self._defaults[element.tag] | given

    @staticmethod
    def _name(key: Element) -> str:
        return key.get("attr.name") or key.get("id", "")

    @staticmethod
    def _value(key: Element, data: Element) -> Any:
        text = (data.text or "").strip()
        return _TRUTH.get(text.lower(), text) if key.get("attr.type") == "boolean" else text


def _graph(source: Source, keys: _Keys, element: Element) -> AttributedGraph:
    """Nested graphs, such as yEd's groups, are part of the whole."""
    if element.find(".//hyperedge") is not None:
        raise source.error("the graph has hyperedges, and crosscut takes quadratic models only")
    if any(part.get("edgedefault") == "directed" for part in element.iter("graph")):
        raise directed_error(source)

    def label(item: Element, name: str) -> Any:
        if (text := item.get(name)) is None:
            raise source.error(f"bad GraphML: a <{item.tag}> has no {name}")
        return text_label(text)

    graph = AttributedGraph(attributes=keys.attributes(element))
    for node in element.iter("node"):
        graph.add_node(source, label(node, "id"), keys.attributes(node))
    for edge in element.iter("edge"):
        if edge.get("directed") in ("true", "1"):
            raise directed_error(source)
        # A weight outside <data> is not GraphML, but people write it.
        bare = {k: v for k, v in edge.items() if k not in ("source", "target", "directed")}
        ends = label(edge, "source"), label(edge, "target")
        graph.edges.append((*ends, bare | keys.attributes(edge)))
    return graph
