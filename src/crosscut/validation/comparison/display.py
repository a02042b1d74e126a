"""A comparison as text and as HTML."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import TYPE_CHECKING

from crosscut.output.text import visible
from crosscut.validation.comparison.curves import Point, curves
from crosscut.validation.comparison.statistics import Best, Estimate, Row
from crosscut.validation.comparison.trials import Trial
from crosscut.validation.markup import element, escape, facts, table
from crosscut.validation.summary import counted
from crosscut.validation.target import goal_in_words

if TYPE_CHECKING:
    from crosscut.validation.comparison.result import Comparison

_METHOD = (
    "Success and residual energy are means over the instances of a size. The time, at 99%, is "
    "their median. Each has its 95% interval, which is for instances of that kind, or if there "
    "is only one, for that one. Few instances leave a time's interval open."
)
_Cells = tuple[str | Estimate | None, ...]
_Table = tuple[str, tuple[str, ...], list[tuple[str, _Cells]]]  # title, head, and rows by sampler


def summary_text(found: Comparison) -> str:
    def aligned(head: tuple[str, ...], rows: list[tuple[str, _Cells]]) -> list[str]:
        cells = [("Sampler", *head)]
        cells += [(visible(name), *_shown(row, visible, "{} ({})".format)) for name, row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in cells]

    main, *others = _tables(found)
    lines = [*aligned(*main[1:]), "", _METHOD, ""]
    for title, head, cells in others:
        lines += [title, *(f"  {line}" for line in aligned(head, cells)), ""]
    rows = [*_facts(found), *_laws(found), *(("Note", note) for note in found.notes)]
    width = max(len(name) for name, _ in rows)
    return "\n".join([*lines, *(visible(f"{name:{width}}  {text}") for name, text in rows)])


def fragment(found: Comparison) -> str:
    def stacked(value: str, interval: str) -> str:
        return value + element("div", interval, style="font-size:.88em;opacity:.75")

    def grouped(head: tuple[str, ...], rows: Iterable[tuple[str, _Cells]]) -> str:
        lines: list[tuple[str, ...]] = []
        for name, own in groupby(rows, lambda row: row[0]):
            lines += [(escape(name),), *(_shown(cells, escape, stacked) for _, cells in own)]
        return element("div", table(head, lines), style="font-size:clamp(12px,3.3vw,15px)")

    parts = [*_plots(found), element("p", _METHOD), facts(_facts(found))]
    parts += [element("h3", "Scaling with size"), facts(_laws(found))]
    for title, head, rows in _tables(found):
        parts += [element("h3", title), grouped(head, rows)]
    trials = sorted(found.trials, key=lambda trial: found.samplers.index(trial.sampler))
    head = "Instance", "Ground energy", "Successes", "Residual energy", f"Time to {_aim(found)}, s"
    each = grouped(head, ((trial.sampler, _trial(trial)) for trial in trials))
    parts += [
        element(
            "details", element("summary", "Each instance") + each, style="overflow-wrap:anywhere"
        ),
        facts(("Note", note) for note in found.notes),
    ]
    return element("div", "\n".join(parts))


def _plots(found: Comparison) -> list[str]:
    def plot(rows: Iterable[Row | Best], figure: str, title: str) -> str:
        lines: dict[str, list[Point]] = {}
        for row in rows:
            point = Point(row.size, getattr(row, figure), row.unproved)
            lines.setdefault(row.sampler, []).append(point)
        names = [*found.samplers, *found.settings]
        return curves(lines, names, title, log=figure == "time_to_solution")

    goal = f" ({_goal(found)})" if _goal(found) else ""
    time = f"median seconds to {_aim(found)}{goal}"
    success = f"reaching the target{goal}" if goal else "a proved ground state"
    tuned = [point for own in found.medians.values() for point in own] if found.settings else []
    return [
        plot(tuned, "time_to_solution", f"{time}, at the best setting for each size"),
        plot(found.rows, "time_to_solution", time),
        plot(found.rows, "success", f"mean probability of {success}"),
        plot(found.rows, "residual", f"mean energy above {goal_in_words('best', _proved(found))}"),
    ]


def _tables(found: Comparison) -> list[_Table]:
    time = f"Time to {_aim(found)}, s"
    main, spread, best = (list[tuple[str, _Cells]]() for _ in range(3))
    for row in found.rows:
        size = f"{row.size:.10g}"
        count = str(row.instances) + f" ({row.unproved} unproved)" * bool(row.unproved)
        main.append((row.sampler, (size, count, row.success, row.residual, row.time_to_solution)))
        if row.instances > 1 and row.time_quantiles:
            spread.append((row.sampler, (size, *row.time_quantiles.values())))
    for point in found.best:
        own, setting = found.settings[point.sampler], point.setting or "none"
        if point.setting in (own[0], own[-1]):
            setting += ", at an end of those tried"
        best.append((point.sampler, (f"{point.size:.10g}", setting, point.time_to_solution)))
    levels = [f"{100 * level:g}%" for level in found.quantiles]
    tables = [
        ("By size", ("Size", "Instances", "Success", "Residual energy", time), main),
        ("The best setting for each size", ("Size", "Setting", time), best),
        (f"{time}: quantiles over the instances", ("Size", *levels), spread),
    ]
    return [(title, head, rows) for title, head, rows in tables if rows]


def _shown(
    cells: _Cells, text: Callable[[str], str], join: Callable[[str, str], str]
) -> tuple[str, ...]:
    return tuple(
        join(_number(cell.value), _interval(cell))
        if isinstance(cell, Estimate)
        else text("unknown" if cell is None else cell)
        for cell in cells
    )


def _proved(found: Comparison) -> bool:
    return all(trial.proved for trial in found.trials)


def _goal(found: Comparison) -> str:
    """Empty without a target."""
    goals = dict.fromkeys(trial.target.goal for trial in found.trials if trial.target)
    return " or ".join(goal_in_words(goal, _proved(found)) for goal in goals)


def _aim(found: Comparison) -> str:
    return "target" if found.trials[0].target else "solution"


def _trial(trial: Trial) -> tuple[str, ...]:
    time, (hits, undecided) = trial.time_to_solution, trial.outcomes
    return (
        trial.instance,
        f"{trial.ground_energy:.10g}" + ("" if trial.proved else ", not proved"),
        f"{hits} of {trial.reads}"
        + (f" reach {trial.target.energy:.10g}" if trial.target else "")
        + f", {undecided} undecided" * (undecided > 0)
        + f", {trial.missing_reads} missing" * (trial.missing_reads > 0),
        _number(trial.residual),
        "unknown" if time is None else _number(time),
    )


def _facts(found: Comparison) -> list[tuple[str, str]]:
    proved = [trial.proved for trial in found.trials if trial.sampler == found.samplers[0]]
    instances = f"{len(proved)}, with {counted(sum(proved), 'proved ground state')}"
    if not all(proved):
        instances += "; for the others, residuals are above the best known"
        if not _goal(found):
            instances += ", and no read counts as a success: give a target, such as 'best'"
    rows = [("Instances", instances), ("Judged by", f"crosscut {found.version}")]
    if goal := _goal(found):
        rows.insert(0, ("Target", f"{goal}; success and time refer to it"))
    for sampler in found.samplers:
        if missing := sum(row.missing_reads for row in found.rows if row.sampler == sampler):
            text = f"{missing} of {sampler}. They count as failures, and not in the residual energy"
            rows.append(("Missing reads", text))
        if wrong := [t for t in found.trials if t.sampler == sampler and t.mismatch]:
            where = f"{counted(len(wrong), 'instance')}; on {wrong[0].instance}"
            text = f"The energies that {sampler} reports are not the model's on {where}"
            rows.append(("Mismatch", f"{text}, {wrong[0].mismatch}"))
    return rows


def _laws(found: Comparison) -> list[tuple[str, str]]:
    rows = []
    for sampler, points in found.medians.items():
        if (law := found.scaling.get(sampler)) is None:
            rows.append((sampler, "no fit, which needs a finite time at two sizes"))
            continue
        text = (
            f"time ~ size^a with a = {law.exponent.value:.3g} ({_interval(law.exponent)}), or "
            f"10^(b size) with b = {law.rate.value:.3g} ({_interval(law.rate)})"
        )
        if sampler in found.settings:
            text += ", at the best setting for each size"
        if left := [point.size for point in points if point.size not in law.sizes]:
            sizes = ", ".join(f"{size:.10g}" for size in left)
            text += f"; without size {sizes}, where a sampler has no finite time"
            text += ", so growth may be faster"
        rows.append((sampler, text))
    fitted = {tuple(law.sizes) for law in found.scaling.values()}
    if len(fitted) > 1:
        rows.append(("Caution", "The fits share no two sizes, so they cannot be compared."))
    if any(row.instances == 1 and row.size in sizes for row in found.rows for sizes in fitted):
        text = "A size has one instance only, so others of its kind may give another slope."
        rows.append(("Caution", text))
    return rows


def _interval(figure: Estimate) -> str:
    return f"{_number(figure.low)} to {_number(figure.high)}"


def _number(value: float) -> str:
    return "inf" if math.isinf(value) else f"{value:.0f}" if 1e3 <= value < 1e6 else f"{value:.3g}"
