"""What dimod's `ConstrainedQuadraticModel.to_file` writes: a header, and a zip archive.

dimod's own loader trusts its input, and can crash on a damaged file.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import NO_LINES, Lines
from crosscut.adapters.files.label_codec import decode_label
from crosscut.adapters.files.records import FLAWS, describe, labels_of
from crosscut.adapters.files.source import Source
from crosscut.adapters.ocean.constrained import program_of_cqm

_VARTYPES = {0: "BINARY", 1: "SPIN", 2: "INTEGER", 3: "REAL"}
_DAMAGE = (*FLAWS, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)


def is_cqm(source: Source) -> bool:
    return source.data.startswith(b"DIMODCQM")


def read_cqm(source: Source) -> Lines:
    if source.data[:10] != b"DIMODCQM\x02\x00":
        raise source.error("only version 2.0 of dimod's CQM files is read; save it with dimod anew")
    try:
        cqm = _model(source)
        program = program_of_cqm(cqm)
    except _DAMAGE as error:
        raise source.as_error(error, f"the CQM is cut off or damaged: {describe(error)}") from None
    return replace(NO_LINES, convention="qubo", maximise=False, program=program, cqm=cqm)


def _model(source: Source) -> Any:
    header, cqm = _header(io.BytesIO(source.data), b"DIMODCQM"), dimod.ConstrainedQuadraticModel()
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        source.check_size(sum(entry.file_size for entry in archive.infolist()), "unpacks to")
        files = {name: archive.read(name) for name in archive.namelist()}
    layout = [("vartype", "i1"), ("lower", "<f8"), ("upper", "<f8")]
    variables = _section(io.BytesIO(files.pop("varinfo")), b"VTYP", layout, header["num_variables"])
    names = files.pop("variable_labels.json", None)
    labels = labels_of(json.loads(names) if names else list(range(len(variables))))
    for label, (kind, lower, upper) in zip(labels, variables.tolist(), strict=True):
        cqm.add_variable(_VARTYPES[kind], label, lower_bound=lower, upper_bound=upper)
    cqm.set_objective(_terms(files.pop("objective"), labels))
    for folder in [name.removesuffix("lhs") for name in files if name.endswith("/lhs")]:
        label = decode_label(json.loads(folder.removeprefix("constraints/")[:-1]))
        terms, sense = _terms(files.pop(f"{folder}lhs"), labels), files.pop(f"{folder}sense")
        soft = {}
        if weight := files.pop(f"{folder}weight", None):
            soft = {"weight": _number(weight), "penalty": files.pop(f"{folder}penalty").decode()}
        limit = _number(files.pop(f"{folder}rhs"))
        label = cqm.add_constraint_from_iterable(terms, sense.decode(), limit, label=label, **soft)
        cqm.constraints[label].lhs.mark_discrete(any(files.pop(f"{folder}discrete", b"")))
    if files:
        raise ValueError(f"its entry {min(files)!r} is unknown")
    if len(cqm.constraints) != header["num_constraints"]:
        raise ValueError("its header has another number of constraints")
    return cqm


def _terms(data: bytes, labels: list[Hashable]) -> list[tuple[Any, ...]]:
    header = _header(stream := io.BytesIO(data), b"DIMODEXPR")
    if (header["dtype"], header["itype"]) != ("float64", "int32"):
        raise ValueError("its numbers are of unknown types")
    n, m = header["shape"]
    own = [labels[v] for v in _section(stream, b"INDX", "<u4", n).tolist()]
    offset = _section(stream, b"OFFS", "<f8", 1).tolist()
    linear = zip(own, _section(stream, b"LINB", "<f8", n).tolist(), strict=True)
    quadratic = _section(stream, b"QUAD", "<u4,<u4,<f8", m).tolist()
    return [tuple(offset), *linear, *((own[u], own[v], bias) for u, v, bias in quadratic)]


def _header(stream: io.BytesIO, mark: bytes) -> Any:
    return json.loads(_block(stream, mark + b"\x02\x00", 4))


def _section(stream: io.BytesIO, mark: bytes, layout: Any, count: int) -> NDArray[Any]:
    data = _block(stream, mark, 8 if mark == b"QUAD" else 4)
    array = np.frombuffer(data, layout, max(count, 0))
    if data[array.nbytes :].strip(b" "):
        raise ValueError(f"its section {mark.decode()} is too long")
    return array


def _block(stream: io.BytesIO, mark: bytes, length_bytes: int) -> bytes:
    if stream.read(len(mark)) != mark:
        raise ValueError(f"the mark {mark!r} is missing")
    return stream.read(int.from_bytes(stream.read(length_bytes), "little"))


def _number(data: bytes) -> float:
    return float(np.frombuffer(data, "<f8").item())
