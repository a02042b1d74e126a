"""Plain lines ``i j w`` or ``i j``: rudy, dimod's COO, QOBLIB's ``.qs``, and tables."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from crosscut.adapters.files.conventions import CONVENTIONS, OF_VARTYPE, Lines
from crosscut.adapters.files.formats.columns import (
    UNWEIGHTED,
    WEIGHT_NAMES,
    WEIGHTED,
    are_plain_names,
)
from crosscut.adapters.files.formats.edge_heading import Heading, read_heading
from crosscut.adapters.files.formats.edge_rows import (
    Edges,
    Size,
    edge_lines,
    edges_of_rows,
    read_edges,
    row_texts,
)
from crosscut.adapters.files.settings import Remark, comments, is_setting, offset_text, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Table, is_count, number_text, shorten, table_of
from crosscut.errors import CrosscutError, FormatError
from crosscut.graph import pairs

_QS_SIGNATURE = re.compile(r'[\s,;"]*(ObjectiveOffset\b|Vars[\s,;"]+Non-zeros)', re.I)
_SETTING_COMMENT = re.compile(r"#[ \t]*(?i:offset|scale)[ \t]*[=:].*")
_NEEDS_HEADER = ("maxcut", "qubo-symmetric")  # rudy's and Biq Mac's


def read_edge_list(source: Source) -> Lines:
    table = table_of(source)
    try:
        return _read_table(table)
    except FormatError:
        if not _has_short_fields(table):
            raise
    source.note("the lines 'i w' are read as 'i i w'", warn=True)
    rows = ((line, cells if cells[2:] else [cells[0], *cells]) for line, cells in table.rows())
    lines = edge_lines(edges_of_rows(table, rows, WEIGHTED, 1), None)
    return stated_lines(source, comments(source), lines)


def _has_short_fields(table: Table) -> bool:
    """Whether lines ``i w`` stand among lines ``i j w``, and are no edges, header or remains."""
    short, widths = [], set[int]()
    for _, cells in table.rows():
        if len(cells) not in (2, 3) or not all(map(table.is_number, cells)):
            return False
        if not widths and len(cells) == 2 and all(map(is_count, cells)) and int(cells[0]) > 1:
            return False
        widths.add(len(cells))
        short += [cells] if len(cells) == 2 else []
    are_distinct = len({i for i, _ in short}) == len(short) > 1
    weights = [float(table.plain(w)) for _, w in short]
    return 3 in widths and are_distinct and any(w < 0 or w % 1 for w in weights)


def _read_table(table: Table) -> Lines:
    source = table.source
    heading = read_heading(table)
    edges = read_edges(table, heading.first_line or len(table.lines) + 1, heading.columns)
    remarks: list[Remark] = [*comments(source)]
    remarks += [(line, " ".join(cells)) for line, cells in heading.titles]
    size = heading.size
    if heading.columns == UNWEIGHTED and not heading.names and len(edges):
        _check_pairs(edges, heading)
        if size is None and (size := _size_among_pairs(edges)):
            edges = replace(
                edges, ids=edges.ids[1:], weights=edges.weights[1:], first_line=size.line + 1
            )
    lines = stated_lines(source, remarks, edge_lines(edges, size))
    if not len(edges) and size is None and (heading.titles or lines.convention is None):
        raise source.error("the file has no line 'i j w' of two ids and a number")
    if heading.columns == WEIGHTED and not heading.names and len(edges) > 1:
        _check_triples(edges, size is not None or lines.convention is not None)
    _check_titles(edges, heading, lines)
    _check_no_stray_setting(edges, remarks, heading.columns.weight is not None)
    if heading.columns.weight is None:
        source.note("the lines have no weights, so each weighs 1")
        is_small = len(edges) == 2 or (
            len(edges) == 3 and edges.ids[0].tolist() in ([0, 1], [1, 2])
        )
        is_named = heading.names and are_plain_names(heading.names[1])
        lines = replace(
            lines, may_be_matrix=is_small and not is_named and edges.ids.dtype != object
        )
    if any(_QS_SIGNATURE.match(text) for _, text in remarks):
        lines = replace(lines, usual_convention="qubo-symmetric")
    return lines


def read_qs(source: Source) -> Lines:
    return replace(read_edge_list(source), usual_convention="qubo-symmetric")


def is_qubist(source: Source) -> bool:
    """Only its suffix tells it from rudy's layout. What crosscut writes has settings."""
    has_suffix = re.search(r"\.(qh|qubist)(\.(gz|xz|bz2))?$", source.name, re.I)
    return bool(has_suffix and not re.search(r"^# (convention|vartype)=", source.text, re.M))


def read_qubist(source: Source) -> Lines:
    """The header counts the qubits of the whole processor, and samples have only those in use."""
    lines = read_edge_list(source)
    used, ends = np.unique(lines.ends, return_inverse=True)
    if idle := len(lines.labels) - len(used):
        source.note(f"{idle} qubits are in no line, and are left out of the model")
    return replace(lines, labels=[lines.labels[i] for i in used], ends=pairs(ends))


def write_edge_list(lines: Lines) -> str:
    """Plain COO where that says it all, and rudy's layout for the programs that need it."""
    assert lines.convention
    if lines.convention in _NEEDS_HEADER and _first_label(lines) is not None:
        return write_rudy(lines)
    is_coo = lines.convention in OF_VARTYPE.values()
    vartype = CONVENTIONS[lines.convention].vartype
    top = [f"# vartype={vartype}" if is_coo else f"# convention={lines.convention}"]
    if lines.offset:
        top.append(f"# offset={offset_text(lines.offset)}")
    if not is_coo and _first_label(lines) == 1:
        top.append(f"{len(lines.labels)} {len(lines.ends)}")
    return "\n".join([*top, *row_texts(lines), ""])


def write_rudy(lines: Lines) -> str:
    """``n m`` is the first line. Its readers stop after m more, so the comments follow those."""
    body, bottom = _from_one(lines, "rudy")
    if lines.offset:
        bottom.append(f"# offset={offset_text(lines.offset)}")
    return "\n".join([*body, *bottom, f"# convention={lines.convention}", ""])


def write_qs(lines: Lines) -> str:
    body, bottom = _from_one(lines, "qs")
    top = [f"# ObjectiveOffset {number_text(lines.offset)}", "# Vars Non-zeros"]
    return "\n".join([*top, *body, *bottom, ""])


def _first_label(lines: Lines) -> int | None:
    """1 or 0, if the labels are the integers from there on."""
    ids = set(lines.labels)
    return next((base for base in (1, 0) if ids == set(range(base, len(ids) + base))), None)


def _from_one(lines: Lines, format: str) -> tuple[list[str], list[str]]:
    """The header and the rows with ids from 1, and the comment that gives the labels back."""
    if (base := _first_label(lines)) is None:
        raise CrosscutError(
            f"the format {format} needs labels that count from 0 or 1, so nothing was written"
        )
    kept = (lines.ends[:, 0] != lines.ends[:, 1]) | (lines.weights != 0)
    ids = (np.array(lines.labels, np.int64) + 1 - base).tolist()
    body = replace(lines, labels=ids, ends=lines.ends[kept], weights=lines.weights[kept])
    return [f"{len(ids)} {kept.sum()}", *row_texts(body)], [] if base else ["# first_label=0"]


def _check_pairs(edges: Edges, heading: Heading) -> None:
    """Two columns of text have no sign of their own that they are edges."""
    if edges.ids.dtype != object:
        return
    is_name = np.array([[isinstance(label, str) for label in row] for row in edges.ids])
    if (is_name[:, 0] != is_name[:, 1]).all():
        raise edges.error(
            "one column has names and the other numbers, which may be weights; if the lines are "
            "edges, put 'source target' on top",
            0,
        )
    if len(edges) > 1 and heading.size is None and set(edges.ids[0]).isdisjoint(edges.ids[1:].flat):
        raise edges.error(
            "this line may be an edge or the columns' names; put 'source target' on top of the "
            "edges, and nothing else",
            0,
        )


def _size_among_pairs(edges: Edges) -> Size | None:
    """The first of the rows ``i j``, if it is a header ``n m``."""
    if edges.ids.dtype == object or len(edges) < 2:
        return None
    (n, m), rest = edges.ids[0].tolist(), edges.ids[1:]
    if rest.max() > n - (rest.min() == 0):
        return None
    is_repeated = (np.sort(rest) == sorted((n, m))).all(axis=1).any()
    is_odd_loop = n == m and not (rest[:, 0] == rest[:, 1]).any()
    source, is_edge = edges.table.source, n in rest and m in rest
    if m == len(rest) and is_edge and not (is_repeated or is_odd_loop):
        raise edges.error(
            f"'{n} {m}' may be an edge, or the numbers of nodes and edges; put 'source target' "
            "below it if it is a header, and above it if not",
            0,
        )
    if m == len(rest) or m > n + 1 or is_odd_loop:  # then a wrong count is refused
        source.note(f"'{n} {m}' is read as the numbers of nodes and edges", edges.first_line)
        return Size(n, m, edges.first_line)
    if m > len(rest):
        source.note(f"'{n} {m}' is read as an edge, not as a header", edges.first_line, warn=True)
    return None


def _check_triples(edges: Edges, is_declared: bool) -> None:
    """Refuses the remains of other formats, which would pass as lines ``i j w``."""
    first, rest = edges.ids[0].tolist(), edges.ids[1:]
    if edges.ids.dtype == object:
        if first[0] in ("e", "a") and all(u == first[0] and type(v) is int for u, v in edges.ids):
            raise edges.error("these are lines of DIMACS, but its line 'p edge N M' is missing", 0)
    elif not is_declared and rest.max() <= first[0]:
        is_square = first[0] == first[1] and edges.weights[0] == len(rest)
        if is_square or first[0] < first[1] == len(rest):
            raise edges.error(
                "this line may be an edge, or a header with the number of lines; a header is "
                "'n m', and above an edge put 'source target weight'",
                0,
            )


def _check_no_stray_setting(edges: Edges, remarks: list[Remark], has_weights: bool) -> None:
    """Refuses the offsets and scales that would pass as an edge, or as a remark on one."""
    source, advice = edges.table.source, "write it as '# offset=1.5' on a line of its own"
    for line, text in remarks:
        if re.search(r"Non-zeros\W+Offset", text, re.I):
            raise source.error(f"the header 'n m offset' is not read; {advice}", line)
    for match in _SETTING_COMMENT.finditer(source.text):
        before = source.text[source.text.rfind("\n", 0, match.start()) + 1 : match.start()]
        if re.match(r"\s*\w", before):
            line = source.text.count("\n", 0, match.start()) + 1
            raise source.error(f"{shorten(match[0])} follows data; {advice}", line)
    if edges.ids.dtype == object:
        for row, (u, v) in enumerate(edges.ids):
            if v in ("=", ":") or (not has_weights and is_setting(f"{u} {v}")):
                raise edges.error(f"this line is more like a setting than an edge; {advice}", row)


def _check_titles(edges: Edges, heading: Heading, lines: Lines) -> None:
    source = edges.table.source
    suspects = list(heading.titles)
    if (names := heading.names) and len(names[1]) == 3 and names[1][0]:  # as in "a b n/a"
        suspects += [names] if WEIGHT_NAMES.isdisjoint(map(str.lower, names[1])) else []
    for line, cells in suspects:
        if cells[1:] and edges.ids.dtype == object and not set(cells[:2]).isdisjoint(lines.labels):
            raise source.error(
                "this line names a variable, but is not 'i j w'; if it is a title, start it with #",
                line,
            )
    for line, cells in heading.titles:
        text = " ".join(cells)
        count = re.search(r"(?:edges|bonds)\W+(\d+)", text, re.I)
        count = count or re.search(r"(\d+) (?:edges|bonds)", text, re.I)
        if count and count[1] != str(len(edges)):
            raise source.error(f"this line promises {count[1]} edges, not {len(edges)}", line)
        if not is_setting(text):
            warn = bool(edges.table.delimiter) and len(cells) == heading.columns.width
            source.note(f"{shorten(text)} is read as a title or column names", line, warn=warn)
