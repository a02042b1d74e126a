"""The formats of models: how each is recognised, read and written."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from crosscut.adapters.files import records
from crosscut.adapters.files.conventions import CONVENTIONS, Lines
from crosscut.adapters.files.formats import (
    cnf,
    cqm,
    edge_list,
    gml,
    graphml,
    json_models,
    literal,
    lp,
    lp_sections,
    matrix,
    matrix_shape,
    mps,
    opb,
    or_library,
    problem_line,
    qplib,
    rome,
    sparse,
)
from crosscut.adapters.files.formats.foreign import refuse_foreign
from crosscut.adapters.files.source import Source
from crosscut.errors import CrosscutError


def _never(_: Source) -> bool:
    return False


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Lines | list[Lines]]  # a list if a file may have several instances
    write: Callable[[Lines], str | bytes] | None = None
    suffixes: str = ""
    conventions: tuple[str, ...] = tuple(CONVENTIONS)  # that it can be written in


_DIMOD = ("ising", "qubo")
# The first that recognises a file reads it. Bytes come before text, which they are not.
_WITH_SIGNATURE = (
    Format("binary", records.is_binary, records.read_binary, records.write_binary, ".bqm", _DIMOD),
    Format("cqm", cqm.is_cqm, cqm.read_cqm, None, ".cqm"),
    Format("npy", lambda source: source.is_npy, matrix.read_npy, matrix.write_npy, ".npy"),
    Format("npz", sparse.is_npz, sparse.read_npz, None, ".npz"),
    Format(
        "bqpjson",
        json_models.is_bqpjson,
        json_models.read_json,
        records.write_bqpjson,
        ".bqpjson",
        _DIMOD,
    ),
    Format("json", json_models.is_json, json_models.read_json, records.write_json, ".json", _DIMOD),
    Format("graphml", graphml.is_graphml, graphml.read_graphml, graphml.write_graphml, ".graphml"),
    Format("gml", gml.is_gml, gml.read_gml, gml.write_gml, ".gml"),
    Format("mtx", sparse.is_matrix_market, sparse.read_matrix_market, None, ".mtx .mm"),
    Format(
        "qbsolv",
        problem_line.is_qbsolv,
        problem_line.read_qbsolv,
        problem_line.write_qbsolv,
        ".qubo",
        ("qubo",),
    ),
    Format("wcnf", cnf.is_cnf, cnf.read_cnf, None, ".wcnf .cnf"),
    Format("dimacs", problem_line.is_dimacs, problem_line.read_dimacs, None, ".col .clq .dimacs"),
    Format("rome", rome.is_rome, rome.read_rome),
    Format("qplib", qplib.is_qplib, qplib.read_qplib, None, ".qplib"),
    Format("mps", mps.is_mps, mps.read_mps, None, ".mps .qps"),
    Format("opb", opb.is_opb, opb.read_opb, None, ".opb"),
    Format("lp", lp_sections.is_lp, lp.read_lp, lp.write_lp, ".lp", ("qubo",)),
    Format("dict", literal.is_literal, literal.read_literal),
    Format("networkx", literal.is_attribute_list, literal.read_attribute_list),
)
_TABLES = (
    Format("orlib", or_library.is_or_library, or_library.read_or_library),
    Format("matrix", matrix_shape.is_matrix, matrix.read_matrix, matrix.write_matrix, ".csv"),
    Format("qs", _never, edge_list.read_qs, edge_list.write_qs, ".qs", ("qubo-symmetric",)),
    Format(
        "rudy",
        _never,
        edge_list.read_edge_list,
        edge_list.write_rudy,
        ".rudy .mc .sparse",
        ("maxcut", "qubo-symmetric"),
    ),
    Format("qubist", edge_list.is_qubist, edge_list.read_qubist),
    Format("edgelist", lambda _: True, edge_list.read_edge_list, edge_list.write_edge_list),
)
BY_NAME = {format.name: format for format in _WITH_SIGNATURE + _TABLES}
# An edge list under one of these would mislead the program that the suffix belongs to.
_FOREIGN_SUFFIXES = (
    ".nl .gms .mzn .pip .rlp .dqm .qm .gexf .dot .gv .net .g6 .s6 .metis "
    ".adjlist .xml .yaml .yml .jsonl .xlsx .xls .ods .parquet .feather .h5 .hdf5 .mat .pkl .pickle "
    ".zip .tar .zst .7z .html .png .svg .pdf"
)


def named(name: str) -> Format:
    if not isinstance(name, str) or name not in BY_NAME:
        raise CrosscutError(f"unknown format {name!r}; choose one of {', '.join(BY_NAME)}")
    return BY_NAME[name]


def of_content(source: Source) -> Format:
    if found := next((format for format in _WITH_SIGNATURE if format.recognises(source)), None):
        return found
    refuse_foreign(source)
    return next(format for format in _TABLES if format.recognises(source))


def of_suffix(suffix: str) -> Format:
    if suffix in _FOREIGN_SUFFIXES.split():
        raise CrosscutError(f"crosscut does not write {suffix} files; {writing_advice()}")
    found = (format for format in BY_NAME.values() if suffix in format.suffixes.split())
    return next(found, BY_NAME["edgelist"])


def writing_advice() -> str:
    suffixes = [f.suffixes.split()[0] for f in BY_NAME.values() if f.write and f.suffixes]
    return f"it writes {', '.join(suffixes)}, and edge lists such as .txt"
