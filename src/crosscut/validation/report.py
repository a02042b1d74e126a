"""The result of `validate`."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError
from crosscut.fixed_point import FixedPoint, Terms
from crosscut.graph import Signs
from crosscut.validation import page, report_format
from crosscut.validation.clusters import Cluster, flip_gains, wrong_clusters
from crosscut.validation.findings import Findings
from crosscut.validation.saving import save_by_suffix
from crosscut.validation.summary import summary_text


@dataclass(frozen=True)
class Evidence:
    """The samples and the model, which a stored report does not have. The last spin is the apex."""

    fixed: FixedPoint
    spins: Signs
    best: Signs
    terms: Terms

    def clusters(self, row: int, labels: list[Hashable], seconds: float) -> list[Cluster]:
        found = wrong_clusters(self.fixed.graph, self.spins[row], self.best, seconds)
        gains = flip_gains(self.terms, self.spins[row, :-1], found)
        clusters = [
            Cluster([labels[v] for v in nodes.tolist()], gain)
            for nodes, gain in zip(found, gains, strict=True)
        ]
        return sorted(clusters, key=lambda cluster: -cluster.gain)


@dataclass(frozen=True, eq=False, repr=False)
class Report(Findings):
    """How good some samples are. Print it, show it in a notebook, or `save` it."""

    _evidence: Evidence | None = None
    _table: tuple[list[Hashable], NDArray[Any]] | None = None  # a program's labels and samples

    def clusters(self, row: int) -> list[Cluster]:
        """The clusters whose flip lowers the sample in this row, largest gain first.

        Together they take it to a ground state, or at least to the best state known.
        """
        if self.is_of_program:
            raise CrosscutError("clusters are only for binary quadratic models")
        row = range(len(self.energies))[row]
        if self.status[row] != "suboptimal":
            return []
        if row == self.example:
            return self.example_clusters
        if self._evidence is None:
            raise CrosscutError(f"a stored report has the clusters of row {self.example} only")
        return self._evidence.clusters(row, list(self.ground_state), np.inf)

    def summary(self) -> str:
        """The text that ``print`` shows."""
        return summary_text(self)

    def to_html(self) -> str:
        """One self-contained page."""
        return page.page(self)

    def to_json(self) -> str:
        """In the format crosscut-report, without the model and the samples."""
        return json.dumps(report_format.to_record(self))

    def to_csv(self) -> str:
        """One row for each sample: its energy, residual, status, occurrences and values."""
        if self._evidence is None:
            return report_format.to_csv(self, *self._table or ([], None))
        spins = self._evidence.spins[:, :-1]
        samples = (spins > 0).astype(np.int8) if self._evidence.terms.binary else spins
        return report_format.to_csv(self, list(self.ground_state), samples)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As HTML, JSON or CSV if the suffix says so, and else as the summary."""
        save_by_suffix(self, path)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        """The report that `to_json` gave, in any version so far."""
        return cls(**report_format.from_json(text))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return page.fragment(self)
