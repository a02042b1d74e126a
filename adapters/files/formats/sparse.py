"""Matrices as scipy saves them: Matrix Market and ``.npz``."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.compression import DAMAGE
from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.columns import UNWEIGHTED, WEIGHTED
from crosscut.adapters.files.formats.edge_rows import Size, edge_lines, read_edges
from crosscut.adapters.files.formats.matrix import array_lines
from crosscut.adapters.files.records import FLAWS, describe
from crosscut.adapters.files.settings import comments, stated_lines
from crosscut.adapters.files.source import Source, npy_array
from crosscut.adapters.files.table import Table, is_count, shorten
from crosscut.adapters.model import real_numbers
from crosscut.graph import pairs

_BANNER = re.compile(r'^[ \t"]*%%?[ \t]*MatrixMarket\b(.*)', re.I | re.M)
_KINDS = re.compile(
    r"matrix (coordinate|array) (real|double|(unsigned-)?integer|pattern) (general|symmetric)"
)
_ZIP_NAME_AT = 30  # bytes before the first member's name


def is_matrix_market(source: Source) -> bool:
    return "%" in source.start and _BANNER.search(source.start) is not None


def read_matrix_market(source: Source) -> Lines:
    banner = _BANNER.search(source.start)
    words = re.findall(r"[\w-]+", banner[1].lower()) if banner else []
    if not _KINDS.fullmatch(" ".join(words)) or words[1:3] == ["array", "pattern"]:
        raise source.error(
            "expected a Matrix Market matrix that is real, integer or a pattern, and general or "
            f"symmetric, but found {shorten(' '.join(words))}"
        )
    table, is_dense, is_symmetric = Table(source), words[1] == "array", words[3] == "symmetric"
    line, cells = next(table.rows(), (1, []))
    if len(cells) != (2 if is_dense else 3) or not all(map(is_count, cells)):
        raise source.error(f"expected 'ROWS COLUMNS{'' if is_dense else ' ENTRIES'}'", line)
    n, columns, *entries = map(int, cells)
    if n != columns:
        raise source.error(f"the matrix is {n} x {columns}, and not square", line)
    if is_dense:
        lines = _dense(table, n, line, is_symmetric)
    else:
        edges = read_edges(table, line + 1, UNWEIGHTED if words[2] == "pattern" else WEIGHTED)
        edges.check_numbered("Matrix Market")
        if edges.ids.min(initial=1) == 0:
            raise edges.error("Matrix Market's ids start at 1", int(edges.ids.argmin()) // 2)
        lines = edge_lines(edges, Size(n, entries[0], line))
    lines = _mirrored(source, lines) if is_symmetric else lines
    return stated_lines(source, comments(source), _as_matrix(lines))


def is_npz(source: Source) -> bool:
    length = int.from_bytes(source.data[26:28], "little")
    name = source.data[_ZIP_NAME_AT : _ZIP_NAME_AT + length]
    return source.data.startswith(b"PK\x03\x04") and name.endswith(b".npy")


def read_npz(source: Source) -> Lines:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            source.check_size(sum(member.file_size for member in archive.infolist()), "unpacks to")
            files = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
        if len(files) == 1:
            return array_lines(source, npy_array(files.popitem()[1]))
        if not {"format", "shape", "data"} <= files.keys():
            raise source.error(
                f"the archive has the arrays {', '.join(files)}; expected one square matrix, or "
                "what scipy.sparse.save_npz writes"
            )
        return _sparse(source, {name: npy_array(data, "fiubSU") for name, data in files.items()})
    except (*FLAWS, *DAMAGE, zipfile.BadZipFile, RuntimeError) as error:
        raise source.as_error(error, f"bad .npz file: {describe(error)}") from None


def _dense(table: Table, n: int, line: int, is_symmetric: bool) -> Lines:
    """Column by column, and of a symmetric matrix the lower triangle."""
    values = [table.number(c, at, "the entry") for at, cells in table.rows(line + 1) for c in cells]
    if len(values) != (count := n * (n + 1) // 2 if is_symmetric else n * n):
        raise table.source.error(f"expected {count} entries, but the file has {len(values)}", line)
    columns, rows = np.triu_indices(n) if is_symmetric else np.divmod(np.arange(count), n or 1)
    ends = pairs(np.column_stack([rows, columns]))
    return Lines(range(1, n + 1), ends, real_numbers(values, str))


def _mirrored(source: Source, lines: Lines) -> Lines:
    ends, weights = lines.ends, lines.weights
    apart = ends[:, 0] != ends[:, 1]
    arcs = ends[apart].astype(np.int64)
    if np.isin(arcs[:, 0] << 32 | arcs[:, 1], arcs[:, 1] << 32 | arcs[:, 0]).any():
        raise source.error("a symmetric matrix lists one triangle, but this one has entries twice")
    return replace(
        lines,
        ends=np.concatenate([ends, ends[apart, ::-1]]),
        weights=np.concatenate([weights, weights[apart]]),
    )


def _as_matrix(lines: Lines) -> Lines:
    stored = lines.weights != 0
    return replace(lines, ends=lines.ends[stored], weights=lines.weights[stored], is_matrix=True)


def _sparse(source: Source, arrays: dict[str, NDArray[Any]]) -> Lines:
    """scipy's own loader trusts the indices, so they are checked before it converts them."""
    import scipy.sparse as sp

    kind, shape, data = str(arrays["format"].astype(str)), arrays["shape"].tolist(), arrays["data"]
    if len(shape) != 2 or shape[0] != shape[1]:
        raise source.error(f"the array has the shape {tuple(shape)}, and is not a square matrix")
    source.check_count(shape[0])
    if kind in ("csr", "csc", "bsr"):
        parts = data, arrays["indices"], arrays["indptr"]
        matrix = getattr(sp, f"{kind}_array")(parts, shape=tuple(shape), copy=True)
        matrix.check_format(full_check=True)
    elif kind == "coo":
        places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        matrix = sp.coo_array((data, tuple(places)), shape=tuple(shape))
    elif kind == "dia":
        matrix = sp.dia_array((data, arrays["offsets"]), shape=tuple(shape))
    else:
        raise source.error(f"the sparse format {shorten(kind)} is unknown")
    entries = matrix.tocoo()
    ends = pairs(np.column_stack([entries.row, entries.col]))
    weights = real_numbers(entries.data, lambda i: f"the entry {tuple(ends[i].tolist())}")
    return _as_matrix(Lines(range(shape[0]), ends, weights))
