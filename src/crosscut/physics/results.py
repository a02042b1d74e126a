"""A study's table, its averages, and fits through them."""

from __future__ import annotations

import csv
import io
import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError
from crosscut.graph import Floats
from crosscut.output.atomic import write_atomically
from crosscut.output.text import spreadsheet_text
from crosscut.physics.extrapolation import Extrapolation, extrapolated
from crosscut.physics.journal import FORMAT, KEYS, Row, read_journal
from crosscut.physics.variants import sides_of

logger = logging.getLogger(__name__)

_POLICIES = ("raise", "include", "exclude")
_RESAMPLES = 1000
_POOR_FIT = 0.01  # a p-value; a true law gets the warning once in a hundred fits


@dataclass(frozen=True)
class PowerLaw:
    """``mean = amplitude * size ** exponent``. ``error`` is the exponent's, by bootstrap."""

    exponent: float
    error: float
    amplitude: float
    chi_squared: float  # per degree of freedom; far above 1, the sizes do not follow one power


class Results:
    """One row for each sample, by size and then index.

    Attributes:
        table: A numpy record for each row: size, index, proved, failed, and the measured columns.
            ``pandas.DataFrame(results.table)`` takes it as it is.
        columns: The measured columns' names.
        quantities: What has averages: the columns, and "correlation_length" if they give it.
        failures: The error of each (size, index) that failed. Its values are NaN.
        parameters: What defines the study.
        version: That of the study's format, and so of the measurements' definitions.
    """

    def __init__(
        self, parameters: dict[str, Any], rows: list[Row], version: int = FORMAT.version
    ) -> None:
        rows = sorted(rows, key=lambda row: (row.size, row.index))
        self.parameters, self.version = parameters, version
        self.columns = list(dict.fromkeys(name for row in rows for name in row.values))
        self.quantities = list(self.columns)
        if {"chi_sg", "chi_sg_k"} <= set(self.columns) and "correlation_length" not in self.columns:
            self.quantities.append("correlation_length")
        self.failures = {(row.size, row.index): row.error for row in rows if row.error is not None}
        layout = [
            *zip(KEYS, (int, int, bool, bool), strict=True),
            *((name, float) for name in self.columns),
        ]
        records = [
            (
                r.size,
                r.index,
                r.proved,
                r.error is not None,
                *(r.values.get(c, np.nan) for c in self.columns),
            )
            for r in rows
        ]
        self.table: NDArray[Any] = np.array(records, layout)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Results:
        """What a study has written so far."""
        return cls(*read_journal(path))

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table, with a header."""
        text = io.StringIO()
        csv.writer(text).writerows(
            [[*KEYS, *map(spreadsheet_text, self.columns)], *self.table.tolist()]
        )
        write_atomically(path, text.getvalue())

    def averages(self, column: str, unproved: str = "raise") -> NDArray[Any]:
        """A record for each size: size, count, mean and stderr.

        If a sample is unproved or failed, ``unproved`` must say what to do: "include" uses the
        best states found, and "exclude" leaves such samples out. Either can bias the mean.
        """
        with np.errstate(invalid="ignore"):  # infinite values have no spread
            records = [
                (size, len(v), v.mean(), v.std(ddof=1) / np.sqrt(len(v)) if len(v) > 1 else np.nan)
                for size, v in self._by_size(column, unproved).items()
            ]
        return np.array(
            records, [("size", int), ("count", int), ("mean", float), ("stderr", float)]
        )

    def fit_power_law(
        self, column: str, unproved: str = "raise", *, min_size: int = 0, seed: int = 0
    ) -> PowerLaw:
        """A line through log(mean) against log(size), weighted by the standard errors."""
        groups = {
            size: v for size, v in self._by_size(column, unproved).items() if size >= min_size
        }
        points = self.averages(column, unproved)
        points = points[points["size"] >= min_size]
        means = points["mean"]
        if len(points) < 2 or not (points["stderr"] >= 0).all():
            raise CrosscutError(
                "a power law needs two sizes or more, with two samples or more each"
            )
        if not ((means > 0).all() or (means < 0).all()):
            raise CrosscutError(
                f"the means of {column} do not have one sign, so they are no power law"
            )
        if column.endswith("_per_spin"):
            logger.warning(
                "%s tends to a constant as a rule, and then its exponent means nothing; "
                "extrapolate (--extrapolate) gives the limit.",
                column,
            )
        x, y, spread = np.log(points["size"]), np.log(abs(means)), points["stderr"] / abs(means)
        weight = 1 / spread if spread.all() else np.ones(len(x))
        exponent, intercept = np.polyfit(x, y, 1, w=weight)
        rng = np.random.default_rng(seed)
        resampled = np.array(
            [[rng.choice(v, len(v)).mean() for _ in range(_RESAMPLES)] for v in groups.values()]
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes = np.linalg.pinv(np.vander(x, 2) * weight[:, None])[0] @ (
                np.log(abs(resampled)) * weight[:, None]
            )
            misfit = (
                (((y - exponent * x - intercept) * weight) ** 2).sum() / (len(x) - 2)
                if len(x) > 2
                else np.nan
            )
            error = float(slopes.std(ddof=1))
        return PowerLaw(
            float(exponent), error, float(np.sign(means[0]) * np.exp(intercept)), float(misfit)
        )

    def extrapolate(
        self,
        column: str,
        unproved: str = "raise",
        *,
        powers: float | Sequence[float] = (1, 2),
        min_size: int = 0,
    ) -> Extrapolation:
        """The mean at infinite size, with a correction ``size ** -power`` for each of ``powers``.

        The default allows for a boundary and a constant. Fewer powers give a smaller error.
        """
        given = tuple(np.ravel(powers).astype(float).tolist())
        if len(set(given)) < len(given) or not all(0 < power < math.inf for power in given):
            raise CrosscutError(f"powers must be different numbers above 0, not {powers!r}")
        points = self.averages(column, unproved)
        points = points[points["size"] >= min_size]
        if len(points) <= len(given) or not np.isfinite(points["stderr"]).all():
            raise CrosscutError(
                f"the powers {list(given)} need {len(given) + 1} sizes or more, with two samples "
                "or more each, and finite values"
            )
        fit = extrapolated(points, given)
        if fit.p_value < _POOR_FIT:
            logger.warning(
                "The means of %s do not follow these powers (p = %.2g), so the limit's error is "
                "too small; leave small sizes out, or choose other powers.",
                column,
                fit.p_value,
            )
        return fit

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        proved = int(self.table["proved"].sum())
        return f"<Results: {len(self)} samples, {proved} proved, {len(self.failures)} failed>"

    def _by_size(self, column: str, unproved: str) -> dict[int, Floats]:
        if column not in self.quantities:
            raise CrosscutError(
                f"no column {column!r}; there are {', '.join(self.quantities) or 'none'}"
            )
        if unproved not in _POLICIES:
            raise CrosscutError(f"unproved must be one of {', '.join(_POLICIES)}, not {unproved!r}")
        table, failed = self.table, len(self.failures)
        if unproved == "raise" and not table["proved"].all():
            raise CrosscutError(
                f"{int((~table['proved']).sum()) - failed} samples are unproved and {failed} "
                "failed; pass unproved='include' or 'exclude' to say what to do with them"
            )
        if unproved == "include" and failed:
            raise CrosscutError(f"{failed} samples failed, and have no values to include")
        table = table[table["proved"]] if unproved == "exclude" else table
        groups = {size: table[table["size"] == size] for size in np.unique(table["size"]).tolist()}
        if column in self.columns:
            return {size: rows[column] for size, rows in groups.items()}
        shape = self.parameters.get("shape", "LxL")
        return {size: _lengths(rows, sides_of(shape, size)[0]) for size, rows in groups.items()}


def _lengths(rows: NDArray[Any], width: int) -> Floats:
    """The correlation length is a function of two means, so no sample has its own.

    These are the jackknife's stand-ins: their mean is the length, and their spread gives its error.
    """

    def length(chi: Floats, chi_k: Floats) -> Floats:
        scale = 2 * math.sin(math.pi / width) if width > 1 else math.nan
        return np.sqrt(np.maximum(chi / chi_k - 1, 0)) / scale

    chi, chi_k = rows["chi_sg"], rows["chi_sg_k"]
    with np.errstate(divide="ignore", invalid="ignore"):
        whole = length(chi.sum(), chi_k.sum())
        others = length(chi.sum() - chi, chi_k.sum() - chi_k)
    if not np.isfinite(others).all():
        return np.full(len(rows), math.nan if len(rows) > 1 and np.isfinite(whole) else whole)
    values: Floats = whole + (len(rows) - 1) * (others.mean() - others)
    return values
