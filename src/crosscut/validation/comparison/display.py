"""A comparison as text and as HTML."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from crosscut.output.text import visible
from crosscut.validation.comparison.curves import curves
from crosscut.validation.comparison.statistics import Estimate, Row
from crosscut.validation.comparison.trials import Trial
from crosscut.validation.markup import element, escape, facts, table
from crosscut.validation.summary import counted

if TYPE_CHECKING:
    from crosscut.validation.comparison.result import Comparison

_HEAD = ("Size", "Instances", "Success", "Residual energy", "Time to solution, s")
_METHOD = (
    "Success and residual energy are means over the instances of a size. The time to solution, at "
    "99%, is their median. Each has its 95% interval."
)


def summary_text(found: Comparison) -> str:
    cells = [("Sampler", *_HEAD)] + [
        (visible(row.sampler), *_cells(row, "{} ({})".format)) for row in found.rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]
    rows = [*_facts(found), *_laws(found), *(("Note", note) for note in found.notes)]
    width = max(len(name) for name, _ in rows)
    below = [visible(f"{name:{width}}  {text}") for name, text in rows]
    return "\n".join([*lines, "", _METHOD, "", *below])


def fragment(found: Comparison) -> str:
    def stacked(value: str, interval: str) -> str:
        return value + element("div", interval, style="font-size:.88em;opacity:.75")

    rows: list[tuple[str, ...]] = []
    trials: list[tuple[str, ...]] = []
    for sampler in found.samplers:
        rows += [
            (escape(sampler),),
            *(_cells(r, stacked) for r in found.rows if r.sampler == sampler),
        ]
        trials += [(escape(sampler),), *(_trial(t) for t in found.trials if t.sampler == sampler)]
    each = table(("Instance", "Ground energy", "Optimal reads", *_HEAD[3:]), trials)
    parts = [
        facts(_facts(found)),
        element("div", table(_HEAD, rows), style="font-size:clamp(12px,3.3vw,15px)"),
        element("p", _METHOD),
        element("h3", "Scaling with size"),
        facts(_laws(found)),
        curves(found.rows, "median time to solution, s", lambda row: row.time_to_solution, True),
        curves(found.rows, "success probability", lambda row: row.success),
        curves(found.rows, "residual energy", lambda row: row.residual),
        element("details", element("summary", "Each instance") + each, style="font-size:13px"),
        facts(("Note", note) for note in found.notes),
    ]
    return element("div", "\n".join(parts))


def _cells(row: Row, join: Callable[[str, str], str]) -> tuple[str, ...]:
    figures = [
        "unknown" if figure is None else join(_number(figure.value), _interval(figure))
        for figure in (row.success, row.residual, row.time_to_solution)
    ]
    return f"{row.size:.10g}", str(row.instances), *figures


def _trial(trial: Trial) -> tuple[str, ...]:
    time = trial.time_to_solution
    return (
        element("span", escape(trial.instance), style="overflow-wrap:anywhere"),
        f"{trial.ground_energy:.10g}" + ("" if trial.proved else ", not proved"),
        f"{trial.optimal} of {trial.reads}"
        + f", {trial.undecided} undecided" * (trial.undecided > 0),
        _number(trial.residual),
        "unknown" if time is None else _number(time),
    )


def _facts(found: Comparison) -> list[tuple[str, str]]:
    proved = [trial.proved for trial in found.trials if trial.sampler == found.samplers[0]]
    instances = f"{len(proved)}, with {counted(sum(proved), 'proved ground state')}"
    if not all(proved):
        instances += "; for the others, residuals are above the best known"
    rows = [("Instances", instances), ("Judged by", f"crosscut {found.version}")]
    for sampler in found.samplers:
        if wrong := [t for t in found.trials if t.sampler == sampler and t.mismatch]:
            where = f"{counted(len(wrong), 'instance')}; on {wrong[0].instance}"
            text = f"The energies that {sampler} reports are not the model's on {where}"
            rows.append(("Mismatch", f"{text}, {wrong[0].mismatch}"))
    return rows


def _laws(found: Comparison) -> list[tuple[str, str]]:
    rows = []
    for sampler in found.samplers:
        if (law := found.scaling.get(sampler)) is None:
            rows.append((sampler, "no fit, which needs a finite time to solution at two sizes"))
            continue
        text = (
            f"time ~ size^a with a = {law.exponent.value:.3g} ({_interval(law.exponent)}), or "
            f"10^(b size) with b = {law.rate.value:.3g} ({_interval(law.rate)})"
        )
        if left := [r.size for r in found.rows if r.sampler == sampler and r.size not in law.sizes]:
            sizes = ", ".join(f"{size:.10g}" for size in left)
            text += f"; without size {sizes}, which has no finite time, so growth may be faster"
        rows.append((sampler, text))
    return rows


def _interval(figure: Estimate) -> str:
    return f"{_number(figure.low)} to {_number(figure.high)}"


def _number(value: float) -> str:
    return "inf" if math.isinf(value) else f"{value:.0f}" if 1e3 <= value < 1e6 else f"{value:.3g}"
