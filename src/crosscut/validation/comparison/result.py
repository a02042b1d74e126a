"""The result of `compare`, and its stored forms. docs/comparison.md has the formats."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from crosscut.adapters.files.stored import StoredFormat
from crosscut.errors import FormatError
from crosscut.output.text import spreadsheet_text
from crosscut.validation.comparison import display
from crosscut.validation.comparison.statistics import (
    Best,
    Estimate,
    Row,
    Scaling,
    best_of,
    row_of,
    scaling_of,
)
from crosscut.validation.comparison.trials import Trial
from crosscut.validation.markup import document
from crosscut.validation.saving import save_by_suffix
from crosscut.validation.target import Target

# Version 2 adds the targets, the missing reads, the quantiles and the settings.
FORMAT = StoredFormat("comparison", 2, FormatError, older=(1,))
QUANTILES = 0.25, 0.75, 0.9  # the spread, and the hard instances


@dataclass(frozen=True, repr=False)
class Comparison:
    """How some samplers did on the same instances. Print it, show it in a notebook, or `save` it.

    Attributes:
        trials: One for each instance and sampler.
        version: Of the crosscut that judged them.
        quantiles: The levels of each row's ``time_quantiles``.
        settings: For a sampler's name, the ``samplers`` that are its settings.
    """

    trials: list[Trial]
    notes: list[str]
    version: str
    quantiles: tuple[float, ...] = QUANTILES
    settings: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def samplers(self) -> list[str]:
        """Their names, in the order given."""
        return list(dict.fromkeys(trial.sampler for trial in self.trials))

    @cached_property
    def rows(self) -> list[Row]:
        """The table: success, residual energy and time to solution, by sampler and size."""
        return [row_of(trials, self.quantiles) for trials in self._groups.values()]

    @cached_property
    def best(self) -> list[Best]:
        """For each sampler in ``settings`` and each size, the setting of least median time."""
        return [best_of(s, self._at(s, size)) for s in self.settings for size in self._sizes]

    @cached_property
    def medians(self) -> dict[str, list[Row | Best]]:
        """What `scaling` is fitted to: each sampler's `rows`, or if it has settings, its `best`."""
        tuned = {setting for own in self.settings.values() for setting in own}
        found: dict[str, list[Row | Best]] = {}
        points: list[Row | Best] = [*self.rows, *self.best]
        for point in points:
            if point.sampler not in tuned:
                found.setdefault(point.sampler, []).append(point)
        return found

    @cached_property
    def scaling(self) -> dict[str, Scaling]:
        """The growth of the time to solution, for each sampler that has it at two sizes.

        A slope depends on the sizes, so all are fitted over those that they share, if two are.
        """
        finite = {
            name: {p.size for p in own if (t := p.time_to_solution) and 0 < t.value < math.inf}
            for name, own in self.medians.items()
        }
        finite = {name: sizes for name, sizes in finite.items() if len(sizes) > 1}
        shared = set(self._sizes).intersection(*finite.values())
        return {
            name: scaling_of(
                [self._at(name, s) for s in sorted(shared if len(shared) > 1 else own)]
            )
            for name, own in finite.items()
        }

    def summary(self) -> str:
        """The text that ``print`` shows."""
        return display.summary_text(self)

    def to_html(self) -> str:
        """One self-contained page."""
        return document("Comparison of samplers", display.fragment(self))

    def to_csv(self) -> str:
        """The `rows`, with a column for each end of an interval."""
        text = io.StringIO()
        lines = [self._csv_line(row) for row in self.rows]
        writer = csv.DictWriter(text, list(lines[0]))
        writer.writeheader()
        writer.writerows(lines)
        return text.getvalue()

    def to_json(self) -> str:
        """In the format crosscut-comparison. An infinite number is null."""
        record = {
            **FORMAT.header(),
            "crosscut": self.version,
            "rows": [asdict(row) for row in self.rows],
            "scaling": {name: asdict(law) for name, law in self.scaling.items()},
            "quantiles": self.quantiles,
            "settings": self.settings,
            "best": [asdict(best) for best in self.best],
            "trials": [asdict(trial) for trial in self.trials],
            "notes": self.notes,
        }
        return json.dumps(_plain(record))

    @classmethod
    def from_json(cls, text: str | bytes) -> Comparison:
        """The comparison that `to_json` gave."""
        record = FORMAT.parse(text)
        try:
            if record["version"] == 1:
                record |= {"quantiles": QUANTILES, "settings": {}}
            trials = [
                Trial(**trial | {"target": trial.get("target") and Target(**trial["target"])})
                for trial in record["trials"]
            ]
            choices = tuple(record["quantiles"]), dict(record["settings"])
            found = cls(trials, list(record["notes"]), record["crosscut"], *choices)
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

    @cached_property
    def _sizes(self) -> list[float]:
        return sorted({trial.size for trial in self.trials})

    @cached_property
    def _groups(self) -> dict[tuple[str, float], list[Trial]]:
        """By sampler and size, in the order of the table."""
        groups: dict[tuple[str, float], list[Trial]] = {}
        for trial in sorted(self.trials, key=lambda t: (self.samplers.index(t.sampler), t.size)):
            groups.setdefault((trial.sampler, trial.size), []).append(trial)
        return groups

    def _at(self, sampler: str, size: float) -> list[list[Trial]]:
        return [self._groups[setting, size] for setting in self.settings.get(sampler, [sampler])]

    def _csv_line(self, row: Row) -> dict[str, Any]:
        def columns(name: str, figure: Estimate | None) -> dict[str, Any]:
            return dict(
                zip((name, f"{name}_low", f"{name}_high"), figure or ("",) * 3, strict=True)
            )

        goals = {t.target.goal for t in self._groups[row.sampler, row.size] if t.target}
        wins = [b.sampler for b in self.best if (b.setting, b.size) == (row.sampler, row.size)]
        line = {
            "sampler": spreadsheet_text(row.sampler),
            "size": row.size,
            "instances": row.instances,
            "reads": row.reads,
            **columns("success", row.success),
            **columns("residual", row.residual),
            **columns("time_to_solution", row.time_to_solution),
            "unproved": row.unproved,
            "missing_reads": row.missing_reads,
            "target": spreadsheet_text(", ".join(sorted(goals))),
            "best_setting_of": spreadsheet_text(", ".join(wins)),
        }
        for level in self.quantiles:
            line |= columns(f"time_q{level}", row.time_quantiles.get(level))
        return line


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
