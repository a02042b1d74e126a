"""What exact solvers write: ``.sol`` files, and the mail of the spin glass server."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten
from crosscut.adapters.samples.layout import Layout, Samples, some

# What SCIP, Gurobi, Pyomo and PuLP add to a model, to hold its objective or its constant.
_AUXILIARY = re.compile(r"(quadobj|qmatrix|nlobj)var|Constant|ONE_VAR_CONSTANT|__dummy")
_PAIR = r"(\S+)\s+(\S+)"


def from_gurobi(source: Source, layout: Layout) -> Samples:
    values = _assignments(source, _PAIR, skip="#.*")
    return _state(source, layout, values, _stated(source, "# Objective value ="))


def from_scip(source: Source, layout: Layout) -> Samples:
    """Or MIPLIB's, which starts with ``=obj=``."""
    heading = "objective value:|=obj="
    objective = _stated(source, heading)
    values = _assignments(
        source, _PAIR + r"(?:\s+\(obj:\S+\))?", skip=f"(solution status:|{heading}|#).*"
    )
    return _state(source, layout, values, objective, omits_zeros=True)


def from_highs(source: Source, layout: Layout) -> Samples:
    """The raw style, or the sparse one, whose count is negative and whose lines end in an index."""
    if not (heading := re.search(r"^# Columns (-?\d+).*", source.text.split("# Dual")[0], re.M)):
        raise source.error("the file has no solution")
    count, first = int(heading[1]), source.text.count("\n", 0, heading.end()) + 1
    values = _assignments(source, _PAIR + r"\s+\d+" * (count < 0), first, first + abs(count))
    if len(values) != abs(count):
        raise source.error(f"{abs(count)} columns are promised, but there are {len(values)}", first)
    return _state(source, layout, values, _stated(source, "Objective "), omits_zeros=count <= 0)


def from_cbc(source: Source, layout: Layout) -> Samples:
    status = source.text.lstrip().partition(" - objective value ")[0]
    if not status.startswith(("Optimal", "Stopped")) or "no integer solution" in status:
        raise source.error(f"the status is {shorten(status)}, so the file has no solution")
    heading = ".* - objective value "
    values = _assignments(source, rf"\d+\s+{_PAIR}\s+\S+", skip=heading + ".*")
    return _state(source, layout, values, _stated(source, heading), omits_zeros=True)


def from_cplex(source: Source, layout: Layout) -> Samples:
    if "<!ENTITY" in source.text:
        raise source.error("XML entities are not allowed")
    try:
        found = list(ElementTree.fromstring(source.text.lstrip()).iter("CPLEXSolution"))
    except ElementTree.ParseError as error:
        raise source.error(f"bad XML: {error}") from None
    if len(found) != 1:
        raise source.error(f"the file has {len(found)} solutions; choose one")
    values = [(v.attrib["name"], float(v.attrib["value"])) for v in found[0].iter("variable")]
    (header,) = found[0].iter("header")
    return _state(source, layout, values, float(header.get("objectiveValue", math.nan)))


def from_spin_glass_server(source: Source, layout: Layout) -> Samples:
    """It lists the spins that are up, and counts them from 1."""
    if (jobs := source.text.count("CONFIGURATION_BEGIN")) > 1:
        raise source.error(f"the mail has {jobs} jobs; choose one")
    listed, end, _ = source.text.partition("CONFIGURATION_BEGIN")[2].partition("CONFIGURATION_END")
    if not end:
        raise source.error("the configuration is cut off")
    size, count = _stated(source, "total number of spins:"), _stated(source, "spins up:")
    if size != len(layout.unnamed):
        raise source.error(f"there are {size:.0f} spins, but the model has {layout.size}")
    numbers, up = range(1, int(size) + 1), [int(spin) for spin in listed.split()]
    spins = np.isin(numbers, up)
    if not spins.sum() == len(up) == count:
        raise source.error(f"the list is not of {count:.0f} different spins from 1 to {size:.0f}")
    energy = size * _stated(source, r"Energy \(per spin\):")
    samples = Samples(spins[None], numbers, {"energy": np.array([energy])})
    if set(layout.unnamed) == set(range(len(numbers))):
        note = "The server counts spins from 1 and the model from 0, so spin 1 is the variable 0."
        return replace(samples, labels=layout.unnamed, notes=[note])
    return samples


def _stated(source: Source, heading: str) -> float:
    found = re.findall(rf"^[ \t]*(?:{heading})[ \t]*(\S+)[ \t]*$", source.text, re.M)
    if len(found) != 1:
        name = re.sub(r"\\|\.\*|\|.*", "", heading).strip()
        raise source.error(f"one solution has one line {name!r}, but the file has {len(found)}")
    return float(found[0])


def _assignments(
    source: Source, pattern: str, start: int = 0, stop: int | None = None, skip: str = ""
) -> list[tuple[str, float]]:
    """The name and the value that ``pattern`` finds in each line."""
    found = []
    for line, text in enumerate(map(str.strip, source.text.split("\n")[start:stop]), start + 1):
        if not text or re.fullmatch(skip, text):
            continue
        match = re.fullmatch(pattern, text)
        if not match or not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", match[2]):
            raise source.error(f"{shorten(text)} is not a variable with its value", line)
        found.append((match[1], float(match[2])))
    return found


def _state(
    source: Source,
    layout: Layout,
    assignments: Sequence[tuple[str, float]],
    objective: float,
    omits_zeros: bool = False,
) -> Samples:
    labels, notes = [layout.label(name) for name, _ in assignments], []
    values = [value for _, value in assignments]
    if omits_zeros and not layout.is_covered_by(labels):
        _check_names(source, layout, (name for name, _ in assignments))
        listed = set(labels)
        zeros = [variable for variable in layout.unnamed if variable not in listed]
        labels, values = labels + zeros, values + [0] * len(zeros)
        notes.append(f"The file leaves out zeros, so {len(zeros)} unlisted variables are 0.")
    return Samples(np.array([values]), labels, {"energy": np.array([objective])}, notes=notes)


def _check_names(source: Source, layout: Layout, names: Iterable[str]) -> None:
    """A variable under another name would pass for a zero."""
    if unknown := [
        name for name in names if not (layout.knows(name) or _AUXILIARY.fullmatch(name))
    ]:
        raise source.error(
            f"the model does not have {some(unknown)}, so its unlisted variables need not be 0; "
            "write the solution with its zeros, and under the model's names"
        )
