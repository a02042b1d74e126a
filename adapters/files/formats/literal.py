"""What Python prints of a model: dicts, lists, a BQM, and networkx's lines ``u v {...}``.

The text is parsed, never run.
"""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut.adapters.files.conventions import OF_VARTYPE, Lines
from crosscut.adapters.files.formats.graphs import AttributedGraph, graph_lines
from crosscut.adapters.files.formats.matrix import array_lines
from crosscut.adapters.files.formats.matrix_shape import is_small_matrix
from crosscut.adapters.files.label_codec import decode_label
from crosscut.adapters.files.records import FLAWS, check_labels, describe
from crosscut.adapters.files.settings import comments, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Table, shorten
from crosscut.adapters.model import real_numbers
from crosscut.graph import pairs

_SIGNATURE = re.compile(
    r"\s*+(#.*+\s*+)*+(\w+\s*=\s*)?(\(?\s*([{\[]|\w*(dict|Counter|Model|BQM|array)\())"
)
_ATTRIBUTE_LINE = re.compile(r"""^[^#{\n]+[\s,;|]\{(\}|['"].*\})[\s,;]*(#.*)?$""", re.M)
_END = re.compile(r"\([^()]*\)|[^\s,;|]+")
_WRAPPER = re.compile(r"(float|u?int)\d*|str_|array|dict|defaultdict|Counter")
_MEMORY_PER_CHARACTER = 100  # bytes, for Python's syntax tree
_PARTS = {"h": 0, "linear": 0, "j": 1, "q": 1, "qubo": 1, "quadratic": 1, "offset": 2}


def is_literal(source: Source) -> bool:
    return _SIGNATURE.match(source.start) is not None


def read_literal(source: Source) -> Lines:
    source.check_memory(_MEMORY_PER_CHARACTER * len(source.text), "a printed model of this size")
    # A defaultdict prints its factory in a way that is not Python.
    text = re.sub(r"(?<=defaultdict\()<[^\n,]*>", "None", source.text)
    try:
        statements = _parse(text.lstrip(" \t"), "exec").body
        lines = _model(source, _parts(statements))
    except SyntaxError as error:
        raise source.error(f"bad Python or JSON: {error.msg}", error.lineno) from None
    except FLAWS as error:
        raise source.as_error(error, f"this is no model: {describe(error)}") from None
    return stated_lines(source, comments(source, "#"), lines)


def json_lines(source: Source, record: Any) -> Lines | None:
    """Of a list of rows, or an object whose keys are printed pairs. None for anything else."""
    try:
        if isinstance(record, list) and record and all(isinstance(row, list) for row in record):
            return _list_lines(source, record)
        if isinstance(record, dict) and record and all("," in key or key == "()" for key in record):
            return _model(source, ([(_pair(key), bias) for key, bias in record.items()],))
    except FLAWS as error:
        raise source.as_error(error, f"this is no model: {describe(error)}") from None
    return None


def is_attribute_list(source: Source) -> bool:
    return "{" in source.start and _ATTRIBUTE_LINE.search(source.start) is not None


def read_attribute_list(source: Source) -> Lines:
    table, graph = Table(source), AttributedGraph()
    known: dict[str, Any] = {}
    for line, _ in table.content():
        text = table.lines[line - 1]  # whose strings may have a #
        head, brace, tail = text.partition("{")
        ends = head.strip().split("\t") if head.count("\t") == 2 else _END.findall(head)
        if (data := known.get(tail)) is None:
            try:
                data = known[tail] = _value(_parse(brace + tail.rstrip(" \t,;"), "eval").body)
            except FLAWS:
                data = None
        if len(ends) != 2 or not isinstance(data, dict):
            raise source.error(f"expected 'u v {{...}}', but found {shorten(text.strip())}", line)
        graph.edges.append((table.label(ends[0], line), table.label(ends[1], line), data))
    return stated_lines(source, comments(source), graph_lines(source, graph))


def _parse(text: str, mode: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of escapes in strings
        return ast.parse(text, mode=mode)


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=value):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return +_value(operand)
        case ast.Tuple(elts=items):
            return tuple(map(_value, items))
        case ast.List(elts=items):
            return list(map(_value, items))
        case ast.Dict(keys=keys, values=values) if None not in keys:
            found = {}
            for key, item in zip(filter(None, keys), values, strict=True):
                if (label := _value(key)) in found:
                    raise ValueError(f"the key {label!r} is repeated")
                found[label] = _value(item)
            return found
        case ast.Call(func=function, args=[*arguments, last], keywords=[]):
            name = ast.unparse(function).rpartition(".")[2]
            if _WRAPPER.fullmatch(name) and len(arguments) == (name == "defaultdict"):
                return _value(last)
            if name in ("BinaryQuadraticModel", "BQM"):
                return tuple(map(_value, [*arguments, last]))
    raise ValueError(f"{shorten(ast.unparse(node))} on line {node.lineno} is not a plain value")


def _parts(statements: list[ast.stmt]) -> Any:
    """One value, or what assignments give of (h, J, offset)."""
    match statements:
        case [ast.Expr(value=value)]:
            return _value(value)
        case [ast.Assign(targets=[ast.Name(id=name)], value=value)] if _PARTS.get(name) != 0:
            return _value(value)
    parts: dict[int, Any] = {}
    for statement in statements:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if (
                place := _PARTS.get(name.lower())
            ) is not None and place not in parts:
                parts[place] = _value(value)
            case _:
                raise ValueError(f"line {statement.lineno} does not give one of Q, h, J and offset")
    return parts.get(0, {}), parts.get(1, {}), parts.get(2, 0)


def _pair(key: str) -> tuple[Any, ...]:
    try:
        return tuple(_value(_parse(key.strip(), "eval").body))
    except FLAWS:
        return tuple(part.strip() for part in key.strip("()[] ").split(","))


def _model(source: Source, value: Any) -> Lines:
    """Of Q, (Q, offset), (h, J), (h, J, offset) or (h, J, offset, vartype), as dimod has them."""
    linear: dict[Hashable, Any] = {}
    offset: Any = 0
    vartype = None
    match value:
        case list():
            return _list_lines(source, value)
        case dict() if value:
            items = list(value.items())
        case (list(items),):
            pass
        case (dict(quadratic), int() | float() as offset):
            items = list(quadratic.items())
        case (dict() | list() as h, dict(quadratic), *rest) if len(rest) <= 2:
            linear, items = h if isinstance(h, dict) else dict(enumerate(h)), [*quadratic.items()]
            vartype = rest.pop() if rest and isinstance(rest[-1], str) else None
            (offset,) = rest or [0]
        case _:
            raise ValueError("expected a dict such as {(0, 1): -2}, or (h, J)")
    if keys := [key for key, _ in items if not isinstance(key, tuple)]:
        raise ValueError(f"the key {shorten(str(keys[0]))} is not a tuple of variables")
    terms = [*(((v,), bias) for v, bias in linear.items()), *items, ((), offset)]
    return replace(term_lines(terms), convention=OF_VARTYPE[vartype] if vartype else None)


def term_lines(terms: list[tuple[tuple[Any, ...], Any]]) -> Lines:
    """Each is its variables and its weight. A variable twice is a line ``i i w``."""
    labels = list(dict.fromkeys(label for key, _ in terms for label in key))
    check_labels(labels)
    number = {label: i for i, label in enumerate(labels)}
    weights = real_numbers([w for _, w in terms], lambda i: f"the weight of {terms[i][0]}")
    sizes = np.array([len(key) for key, _ in terms])
    longer = [(w, key) for (key, _), w in zip(terms, weights.tolist(), strict=True) if key[2:]]
    if repeating := [key for _, key in longer if len(set(key)) < len(key)]:
        raise ValueError(f"the term {shorten(str(repeating[0]))} repeats a variable")
    ends = pairs([(number[key[0]], number[key[-1]]) for key, _ in terms if len(key) in (1, 2)])
    offset = sum(map(Fraction, weights[sizes == 0].tolist()), Fraction(0))
    return Lines(labels, ends, weights[(sizes == 1) | (sizes == 2)], offset, longer=longer)


def _list_lines(source: Source, rows: list[Any]) -> Lines:
    """A square matrix, or edges. Tuples are edges."""
    if not rows or not all(isinstance(row, list | tuple) for row in rows):
        raise ValueError("expected a list of edges, or of a matrix's rows")
    numeric = all(isinstance(entry, int | float) for row in rows for entry in row)
    is_square = numeric and {len(row) for row in rows} == {len(rows)}
    if is_square and (len(rows) not in (2, 3) or isinstance(rows[0], list)):
        if len(rows) in (2, 3) and not is_small_matrix(np.array(rows, float)):
            raise ValueError(
                "so few rows can be edges or a matrix; write edges as tuples, or a matrix as CSV"
            )
        return array_lines(source, np.array(rows, object))
    if {len(row) for row in rows} not in ({2}, {3}):
        raise ValueError("the rows are neither edges nor those of a square matrix")
    data: list[Any] = [row[2] if len(row) == 3 else {} for row in rows]
    edges: list[Any] = [
        (_end(row[0]), _end(row[1]), item if isinstance(item, dict) else {"weight": item})
        for row, item in zip(rows, data, strict=True)
    ]
    lines = graph_lines(source, AttributedGraph(edges=edges))
    check_labels(lines.labels)
    return lines


def _end(value: Any) -> Any:
    if isinstance(value, float) and not value.is_integer():
        raise ValueError(f"the id {value} is not a whole number")
    return (
        int(value)
        if isinstance(value, float)
        else decode_label(value)
        if isinstance(value, list)
        else value
    )
