"""Reading and writing models in any of the formats."""

from __future__ import annotations

import gzip
import io
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crosscut.adapters.files import records
from crosscut.adapters.files.conventions import (
    CONVENTIONS,
    Lines,
    check_convention,
    from_bqm,
    settle_convention,
    settle_sense,
    to_bqm,
)
from crosscut.adapters.files.formats import edge_list, lp, markup, matrix, opb, qplib
from crosscut.adapters.files.source import Input, Source
from crosscut.adapters.files.table import Table
from crosscut.errors import CrosscutError, FormatError
from crosscut.output.atomic import write_atomically

FORMATS = ("edgelist", "qbsolv", "matrix", "npy", "json", "bqpjson", "binary", "graphml", "gml")
_OF_SUFFIX = {
    ".qubo": "qbsolv",
    ".csv": "matrix",
    ".npy": "npy",
    ".json": "json",
    ".bqpjson": "bqpjson",
    ".bqm": "binary",
    ".graphml": "graphml",
    ".gml": "gml",
}
_CONVENTIONS_OF = {"qbsolv": ("qubo",)} | dict.fromkeys(
    ("json", "bqpjson", "binary"), ("ising", "qubo")
)


@dataclass(frozen=True)
class ModelFile:
    bqm: Any
    convention: str
    format: str
    notes: list[str]  # the choices that the reader made
    maximise: bool = False  # the file's objective is minus the energy


def read(path: Input, convention: str | None = None, *, format: str | None = None) -> Any:
    """The model in a file, as a BinaryQuadraticModel. A Max-Cut file gives ``energy = -cut``.

    Args:
        path: A path, "-" for standard input, or an open file. It may be gzipped.
        convention: "maxcut", "ising", "spinglass", "qubo" or "qubo-symmetric". It is needed
            unless the file says what its numbers mean.
        format: One of `FORMATS`. It is needed only where the content leaves it open.

    >>> read(io.StringIO("1 2 3\\n2 3 1.5"), "maxcut").energy({1: 1, 2: -1, 3: -1}).item()
    -3.0
    """
    return load(path, convention, format).bqm


def load(
    path: Input,
    convention: str | None = None,
    format: str | None = None,
    assumed: str | None = None,
) -> ModelFile:
    """``assumed`` is the convention if neither the caller nor the file names one."""
    check_convention(convention)
    _check_format(format)
    source = Source(path)
    lines, format = _parse(source, format)
    convention = settle_convention(source, lines, convention, assumed)
    maximise = settle_sense(source, lines, convention, False)
    bqm = to_bqm(source, lines, convention, maximise)
    return ModelFile(bqm, convention, format, source.notes, maximise)


def write(
    bqm: Any,
    path: str | os.PathLike[str],
    convention: str | None = None,
    *,
    format: str | None = None,
) -> None:
    """Write a model so that `read` gives it back exactly, or raise and write nothing.

    The format follows the suffix, and is an edge list for an unknown one; ".gz" compresses. The
    convention is "ising" or "qubo" unless given. "-" is standard output.
    """
    check_convention(convention)
    _check_format(format)
    name = os.fspath(path).lower()
    format = format or _OF_SUFFIX.get(Path(name.removesuffix(".gz")).suffix, "edgelist")
    lines = from_bqm(bqm, convention)
    if lines.convention not in _CONVENTIONS_OF.get(format, CONVENTIONS):
        raise CrosscutError(
            f"the format {format} cannot hold a model in the convention {lines.convention}"
        )
    try:
        data = _encode(bqm, lines, format)
        back = load(io.BytesIO(data), lines.convention, format).bqm
    except (FormatError, TypeError, UnicodeError, NotImplementedError) as error:
        raise CrosscutError(_cannot_hold(format, f"this model ({error})")) from None
    if lost := _first_difference(bqm, back):
        raise CrosscutError(_cannot_hold(format, lost))
    if name == "-":
        sys.stdout.buffer.write(data)
    else:
        write_atomically(path, gzip.compress(data, 6, mtime=0) if name.endswith(".gz") else data)


def _check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise CrosscutError(f"unknown format {format!r}; choose one of {', '.join(FORMATS)}")


def _parse(source: Source, format: str | None) -> tuple[Lines, str]:
    format = format or _detect(source)
    if format in ("json", "bqpjson"):
        return records.read_json(source)
    if format == "binary":
        return records.read_binary(source), format
    if format in ("opb", "qplib", "lp"):
        return {"opb": opb.read_opb, "qplib": qplib.read_qplib, "lp": lp.read_lp}[format](
            source
        ), format
    if format == "npy":
        return matrix.read_npy(source), format
    if format == "qbsolv":
        return edge_list.read_qbsolv(source), format
    if format in ("graphml", "gml"):
        return markup.read_markup(source, format), format
    table = Table(source)
    if format == "matrix" or (format is None and matrix.looks_like_matrix(table)):
        return matrix.read_matrix(table), "matrix"
    return edge_list.read_edge_list(table), "edgelist"


def _detect(source: Source) -> str | None:
    """By content alone. None is a table of some kind."""
    if source.data.startswith(records.BINARY_MAGIC):
        return "binary"
    if source.is_npy:
        return "npy"
    for name, test in (("opb", opb.is_opb), ("qplib", qplib.is_qplib), ("lp", lp.is_lp)):
        if test(source):
            return name
    start = source.text[:100_000].lstrip()
    if start.startswith(("{", "[")):
        return "json"
    if start.startswith("<") and ("<graphml" in start or start.startswith(("<?xml", "<!"))):
        return "graphml"
    if markup.GML_START.search(start):
        return "gml"
    return "qbsolv" if edge_list.QBSOLV_HEADER.search(start) else None


def _encode(bqm: Any, lines: Lines, format: str) -> bytes:
    match format:
        case "binary":
            with bqm.to_file() as file:
                return bytes(file.read())
        case "npy":
            return matrix.write_npy(lines)
        case "json":
            text = json.dumps(bqm.to_serializable()) + "\n"
        case "bqpjson":
            text = records.write_bqpjson(lines)
        case "qbsolv":
            text = edge_list.write_qbsolv(lines)
        case "matrix":
            text = matrix.write_matrix(lines)
        case "graphml" | "gml":
            text = markup.write_markup(lines, format)
        case _:
            text = edge_list.write_edge_list(lines)
    return text.encode()


def _first_difference(bqm: Any, back: Any) -> str | None:
    for label, bias in bqm.linear.items():
        if label not in back.variables:
            return f"the label {label!r}"
        if back.get_linear(label) != bias:
            return f"the bias {bias} of {label!r}"
    for u, v, bias in bqm.iter_quadratic():
        if back.get_quadratic(u, v, 0) != bias:
            return f"the bias {bias} of {(u, v)!r}"
    if back.offset != bqm.offset:
        return f"the offset {bqm.offset}"
    return "these labels" if back.num_variables != bqm.num_variables else None


def _cannot_hold(format: str, what: str) -> str:
    advice = "" if format == "json" else "; the format json holds the most"
    return f"the format {format} cannot hold {what}, so nothing was written{advice}"
