"""Tells the kinds of JSON apart, and reads networkx's node-link data and lists of terms."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from crosscut.adapters.files import records
from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.graphs import AttributedGraph, directed_error, graph_lines
from crosscut.adapters.files.formats.literal import json_lines, term_lines
from crosscut.adapters.files.source import Source

_TERM_TYPES = {"ising": "ising", "pubo": "qubo", "qubo": "qubo"}
_BESIDE_TERMS = {"terms", "type", "version", "name", "metadata", "initial_configuration"}
_SIGNATURE = re.compile(r'\s*(\{\s*"|\[[^(\'#]*\Z)')


def is_json(source: Source) -> bool:
    return _SIGNATURE.match(source.start) is not None


def is_bqpjson(source: Source) -> bool:
    return (
        is_json(source) and '"variable_domain"' in source.text and '"bqm_schema"' not in source.text
    )


def read_json(source: Source) -> Lines:
    record = source.json()
    fields = record if isinstance(record, dict) else {}
    try:
        if fields.get("type") == "BinaryQuadraticModel":
            return records.dimod_json(record)
        if "variable_domain" in fields:
            return records.bqpjson(record)
        if "nodes" in fields and ("edges" in fields) != ("links" in fields):
            return graph_lines(source, _node_link(source, record))
        if "terms" in fields:
            return _terms(record)
        for key in ("cost_function", "problem"):
            if fields.keys() - {"metadata"} == {key}:
                return _terms(record[key])
    except (*records.FLAWS, AttributeError) as error:
        raise source.as_error(error, f"the model is damaged: {records.describe(error)}") from None
    if lines := json_lines(source, record):
        return lines
    raise source.error(
        "expected dimod's JSON of a BinaryQuadraticModel, bqpjson, terms or node-link data, but "
        "found " + _kind(fields)
    )


def _terms(problem: dict[str, Any]) -> Lines:
    """Azure Quantum's form: ``{"type": "ising", "terms": [{"c": 1, "ids": [0, 1]}]}``."""
    if unknown := problem.keys() - _BESIDE_TERMS:
        raise ValueError(f"the key {min(unknown)!r} beside the terms is unknown")
    terms = []
    for number, term in enumerate(problem["terms"], 1):
        if sorted(term) not in (["c", "ids"], ["ids", "w"]):
            raise ValueError(f"term {number} does not consist of 'ids' and a weight 'c' or 'w'")
        terms.append((tuple(records.labels_of(term["ids"])), term.get("c", term.get("w"))))
    convention = _TERM_TYPES[problem["type"]] if "type" in problem else None
    return replace(term_lines(terms), convention=convention, may_repeat=True)


def _node_link(source: Source, record: dict[str, Any]) -> AttributedGraph:
    if record.get("directed"):
        raise directed_error(source)
    if unknown := record.keys() - {"directed", "multigraph", "graph", "nodes", "edges", "links"}:
        raise source.error(f"node-link data has no key {min(unknown)!r}")
    graph = AttributedGraph(attributes=dict(record.get("graph", {})))
    nodes = [dict(node) for node in record["nodes"]]
    graph.nodes = dict(zip(records.labels_of([v.pop("id") for v in nodes]), nodes, strict=True))
    for edge in map(dict, record["edges" if "edges" in record else "links"]):
        u, v = (records.labels_of([edge.pop(end)])[0] for end in ("source", "target"))
        if u not in graph.nodes or v not in graph.nodes:
            raise source.error(f"an end of the edge {(u, v)} is no node")
        graph.edges.append((u, v, edge))
    return graph


def _kind(fields: dict[str, Any]) -> str:
    if isinstance(name := fields.get("type", fields.get("format")), str):
        return f"a {name}"
    if "adjacency" in fields:
        return "networkx's adjacency data"
    return "a result of crosscut" if {"labels", "sample"} <= fields.keys() else "something else"
