"""OR-Library's ``bqp`` files: the number of instances, then ``n m`` and m lines for each."""

from __future__ import annotations

import itertools
from dataclasses import replace

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.edge_rows import Size, edge_lines, read_edges
from crosscut.adapters.files.settings import comments, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import is_count, table_of

_HINT = "OR-Library's instances are qubo-symmetric, and are maximised"


def is_or_library(source: Source) -> bool:
    rows = [cells for _, cells in itertools.islice(table_of(source).rows(), 3)]
    return list(map(len, rows)) == [1, 2, 3] and all(map(is_count, rows[0] + rows[1]))


def read_or_library(source: Source) -> list[Lines]:
    table = table_of(source)
    (first, count), *headers = [row for row in table.rows() if len(row[1]) < 3] or [(1, [])]
    for line, cells in headers:
        if len(cells) != 2 or not all(map(is_count, cells)):
            raise source.error("expected 'n m' or 'i j w'", line)
    if not headers or [line for line, _ in itertools.islice(table.rows(), 2)] != [
        first,
        headers[0][0],
    ]:
        raise source.error("expected the number of instances, and then 'n m'", first)
    if count != [str(len(headers))]:
        raise source.error(
            f"the file promises {' '.join(count)} instances, but has {len(headers)}", first
        )
    instances = []
    for (line, (n, m)), (end, _) in itertools.pairwise([*headers, (len(table.lines) + 1, [])]):
        edges = read_edges(table, line + 1, end=end)
        edges.check_numbered("OR-Library")
        lines = replace(edge_lines(edges, Size(int(n), int(m), line)), maximum_hint=_HINT)
        instances.append(stated_lines(source, comments(source), lines))
    return instances
