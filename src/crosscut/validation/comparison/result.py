"""The result of `compare`, and its stored forms. docs/comparison.md has the formats."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from crosscut.adapters.files.stored import StoredFormat
from crosscut.errors import FormatError
from crosscut.output.text import spreadsheet_text
from crosscut.validation.comparison import display
from crosscut.validation.comparison.statistics import Row, Scaling, row_of, scaling_of
from crosscut.validation.comparison.trials import Trial
from crosscut.validation.markup import document
from crosscut.validation.saving import save_by_suffix

FORMAT = StoredFormat("comparison", 1, FormatError)
_FIGURES = ("success", "residual", "time_to_solution")


@dataclass(frozen=True, repr=False)
class Comparison:
    """How some samplers did on the same instances. Print it, show it in a notebook, or `save` it.

    Attributes:
        trials: One for each instance and sampler.
        version: Of the crosscut that judged them.
    """

    trials: list[Trial]
    notes: list[str]
    version: str

    @cached_property
    def samplers(self) -> list[str]:
        """Their names, in the order given."""
        return list(dict.fromkeys(trial.sampler for trial in self.trials))

    @cached_property
    def rows(self) -> list[Row]:
        """The table: success, residual energy and time to solution, by sampler and size."""
        return [row_of(group) for name in self.samplers for group in self._by_size(name)]

    @cached_property
    def scaling(self) -> dict[str, Scaling]:
        """The growth of the time to solution, for each sampler that has it at two sizes."""
        return {name: law for name in self.samplers if (law := scaling_of(self._by_size(name)))}

    def summary(self) -> str:
        """The text that ``print`` shows."""
        return display.summary_text(self)

    def to_html(self) -> str:
        """One self-contained page."""
        return document("Comparison of samplers", display.fragment(self))

    def to_csv(self) -> str:
        """The `rows`, with a column for each end of an interval."""
        text = io.StringIO()
        writer = csv.writer(text)
        names = [name + end for name in _FIGURES for end in ("", "_low", "_high")]
        writer.writerow(["sampler", "size", "instances", "reads", *names])
        for row in self.rows:
            figures = [value for name in _FIGURES for value in getattr(row, name) or ("",) * 3]
            head = spreadsheet_text(row.sampler), row.size, row.instances, row.reads
            writer.writerow([*head, *figures])
        return text.getvalue()

    def to_json(self) -> str:
        """In the format crosscut-comparison. An infinite number is null."""
        record = {
            **FORMAT.header(),
            "crosscut": self.version,
            "rows": [asdict(row) for row in self.rows],
            "scaling": {name: asdict(law) for name, law in self.scaling.items()},
            "trials": [asdict(trial) for trial in self.trials],
            "notes": self.notes,
        }
        return json.dumps(_plain(record))

    @classmethod
    def from_json(cls, text: str | bytes) -> Comparison:
        """The comparison that `to_json` gave."""
        record = FORMAT.parse(text)
        try:
            trials = [Trial(**trial) for trial in record["trials"]]
            found = cls(trials, list(record["notes"]), record["crosscut"])
            found.summary()  # it reads every field
        except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError) as error:
            raise FormatError(f"the comparison is damaged: {error!r}") from None
        return found

    def save(self, path: str | os.PathLike[str]) -> None:
        """As HTML, JSON or CSV if the suffix says so, and else as the summary."""
        save_by_suffix(self, path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return display.fragment(self)

    def _by_size(self, sampler: str) -> list[list[Trial]]:
        own = [trial for trial in self.trials if trial.sampler == sampler]
        return [[t for t in own if t.size == size] for size in sorted({t.size for t in own})]


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
