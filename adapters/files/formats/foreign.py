"""Formats of text that are known, but not read. Some would pass as an edge list."""

from __future__ import annotations

import re

from crosscut.adapters.files.source import Source

_CHARACTERS_SEEN = 4000  # as every plain edge list pays for all these searches
_SIGNATURES = {
    r"^p[ \t]+w?cnf[ \t]+\d": "a DIMACS formula with more than comments above its header",
    r"^p[ \t]+(sp|max|min|asn|mat)[ \t]+\d+[ \t]+\d": "a DIMACS network of directed arcs",
    r"^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|NODE_COORD_SECTION)": "TSPLIB",
    r"(?i:^\*vertices[ \t]+\d)": "Pajek; save the graph as GraphML",
    r"(?i:^SECTION[ \t]+Graph\b)": "SteinLib's STP",
    r"^LEDA\.GRAPH": "LEDA's graph format",
    r"\A>>(graph|sparse|digraph)6<<": "graph6 or sparse6; save the graph as an edge list",
    r"^[ \t]*(strict[ \t]+)?(di)?graph\b[^\n{\[]{0,80}\{[ \t]*($|[^'}\n])": "Graphviz's DOT; save "
    "the graph as GraphML",
    r"<gexf\b": "GEXF; save the graph as GraphML",
    r"(?i:\A\s*<(!doctype html|html))": "a web page",
    r"\A\s*<[?!]": "XML other than GraphML",
    r"\Ag3 \d+ \d+ \d+": "AMPL's .nl; export the model as LP",
    r"^var[ \t]+(bool|-?\d+\.\.\d+)[ \t]*:": "MiniZinc",
    r"^\\\* WARNING: PROBLEM HAS NO ROWS": "what GLPK writes for a program without constraints; "
    "write it as MPS",
    r"^OPENQASM\b": "OpenQASM",
    r"(?i:^@relation[ \t])": "ARFF",
    r"\A%PDF-": "a PDF document",
}


def refuse_foreign(source: Source) -> None:
    for signature, name in _SIGNATURES.items():
        if re.search(signature, source.start[:_CHARACTERS_SEEN], re.M):
            kind, mark, advice = name.partition(";")
            raise source.error(f"this is {kind}, which crosscut does not read{mark}{advice}")
