"""The formats with comments ``c`` and a problem line ``p``: DIMACS and qbsolv."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crosscut.adapters.files.conventions import Lines, whole_ids
from crosscut.adapters.files.formats.columns import WEIGHTED
from crosscut.adapters.files.formats.edge_rows import (
    Edges,
    Size,
    edge_lines,
    edges_of_rows,
    read_edges,
    row_texts,
)
from crosscut.adapters.files.settings import comments, offset_text, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Row, Table, is_count, shorten
from crosscut.graph import pair_keys, pairs

_COMMENT = "#|%|c"
_GRAPH_KINDS = "edges?|col|graph|tw|mc|cut|maxcut"
_QBSOLV = re.compile(r'^[ \t"]*p[ \t,;"]+qubo\b', re.M)
_DIMACS = re.compile(rf'^[ \t"]*p[ \t,;"]+({_GRAPH_KINDS})[ \t,;"]+\d+[ \t,;"]+\d', re.M | re.I)


def is_qbsolv(source: Source) -> bool:
    return "qubo" in source.start and _QBSOLV.search(source.start) is not None


def is_dimacs(source: Source) -> bool:
    return "p" in source.start and _DIMACS.search(source.start) is not None


def read_qbsolv(source: Source) -> Lines:
    table = Table(source, re.compile(_COMMENT))
    line, cells = next(table.rows(), (1, []))
    if len(cells) != 6 or cells[:2] != ["p", "qubo"] or not all(map(is_count, cells[3:])):
        raise source.error("expected 'p qubo TOPOLOGY MAXNODES NODES COUPLERS'", line)
    most, *promised = map(int, cells[3:])
    edges = read_edges(table, line + 1)
    edges.check_numbered("qbsolv")
    nodes = int((edges.ids[:, 0] == edges.ids[:, 1]).sum())
    if promised != [nodes, len(edges) - nodes]:
        raise source.error(
            f"the header promises {promised[0]} nodes and {promised[1]} couplers, but the file "
            f"has {nodes} and {len(edges) - nodes}; is it cut off?",
            line,
        )
    if (highest := edges.ids.max(initial=-1)) >= most:
        raise edges.error(f"the id {highest} is not below MAXNODES", int(edges.ids.argmax()) // 2)
    lines = replace(edge_lines(edges, None), convention="qubo")
    return stated_lines(source, comments(source, _COMMENT), lines)


def write_qbsolv(lines: Lines) -> str:
    """qbsolv wants a line for every node, and no coupler of strength zero."""
    ids = whole_ids(lines, "qbsolv")
    order, most = np.argsort(ids), max(ids, default=-1) + 1
    n, is_loop = len(lines.labels), lines.ends[:, 0] == lines.ends[:, 1]
    linear = np.zeros(n, lines.weights.dtype)
    linear[lines.ends[is_loop, 0]] = lines.weights[is_loop]
    kept = ~is_loop & (lines.weights != 0)
    ends = np.concatenate([pairs(order.repeat(2)), lines.ends[kept]])
    body = replace(lines, ends=ends, weights=np.concatenate([linear[order], lines.weights[kept]]))
    top = [f"c offset={offset_text(lines.offset)}"] if lines.offset else []
    top.append(f"p qubo 0 {most} {n} {kept.sum()}")
    return "\n".join([*top, *row_texts(body), ""])


def read_dimacs(source: Source) -> Lines:
    table = Table(source, re.compile(_COMMENT))
    line, cells = next(table.rows(), (1, []))
    if len(cells) != 4 or not _DIMACS.match(" ".join(cells)) or not all(map(is_count, cells[2:])):
        raise source.error("expected 'p edge NODES EDGES'", line)
    size, widths = Size(int(cells[2]), int(cells[3]), line), set[int]()
    edges = edges_of_rows(table, _edge_rows(table, line + 1, widths), WEIGHTED, line + 1)
    edges.check_numbered("DIMACS")
    if widths == {2} and _lists_both_directions(edges):
        source.note("every edge is listed in both directions, and counts once", warn=True)
        once = np.sort(np.unique(pair_keys(pairs(edges.ids)), return_index=True)[1])
        size = replace(size, edges=len(once)) if size.edges == len(edges) else size
        edges = replace(edges, ids=edges.ids[once], weights=edges.weights[once])
    return stated_lines(source, comments(source, _COMMENT), edge_lines(edges, size))


def _edge_rows(table: Table, first_line: int, widths: set[int]) -> Iterator[Row]:
    """As ``i j w``. ``widths`` gets the number of values that the lines have."""
    for line, cells in table.rows(first_line):
        if cells[0] in ("n", "v"):
            raise table.source.error("a node's weight has no place in a cut or an energy", line)
        values = cells[1:] if cells[0] in ("e", "E") else cells
        widths.add(len(values))
        if widths not in ({2}, {3}) or not table.is_number(values[0]):
            raise table.source.error(
                f"expected 'e i j', or always 'e i j w', but found {shorten(' '.join(cells))}",
                line,
            )
        yield line, [*values, "1"][:3]


def _lists_both_directions(edges: Edges) -> bool:
    """A loop may come once or twice."""
    arcs = Counter((u, v) for u, v in edges.ids.tolist())
    return any(u != v for u, v in arcs) and all(
        count <= 2 if u == v else count == arcs[v, u] == 1 for (u, v), count in arcs.items()
    )
