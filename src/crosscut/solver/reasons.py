"""Why a bound holds, in the rules of `crosscut.checker`. docs/certificates.md has their fields.

A reason speaks of one graph in that graph's own numbers, and proves any target up to its bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from numpy.typing import NDArray

from crosscut.graph import Indices, Signs
from crosscut.rows import Rows


@dataclass(frozen=True)
class Step:
    rule: str
    fields: Mapping[str, Any] = field(default_factory=dict)  # they may hold arrays
    then: Sequence[Reason] = ()  # one for each claim that the rule opens


# A function stands for the reason that it returns. It is called only to write a certificate.
Reason: TypeAlias = "Step | Callable[[], Reason]"
Because: TypeAlias = Callable[[Reason], Reason]  # from the reason of what a step leaves

EDGEWISE = Step("add_terms", {"scale": 1})  # no edge costs less than minus its magnitude
UNRECORDED = Step("unrecorded")  # where no certificate is wanted; the checker would refuse it


def first_step(reason: Reason) -> Step:
    while not isinstance(reason, Step):
        reason = reason()
    return reason


def steps_of(reason: Reason) -> Iterator[Step]:
    """In the order in which the checker takes them."""
    waiting = [reason]
    while waiting:
        yield (step := first_step(waiting.pop()))
        waiting += reversed(step.then)


def written_out(reason: Reason) -> Step:
    """With no function left in it, so that it can go to another process."""
    step = first_step(reason)
    return replace(step, then=[written_out(later) for later in step.then])


def columns(ends: Indices, values: NDArray[Any]) -> list[NDArray[Any]]:
    return [ends[:, 0], ends[:, 1], values]


def edgewise_beside(rows: Rows) -> Step:
    """For the graph that has the rows' penalties in it, which are squares."""
    squares = [
        [[*rows[row][0], rows.hub], [[*rows[row][1], centre]], [rows.penalty[row]]]
        for row, centre in enumerate(rows.centres)
    ]
    return Step("add_terms", {"scale": 2, "squares": squares})


def renaming(node: Indices, sign: Signs | None, rest: Reason) -> Step:
    """Node v has ``sign[v]`` times the spin of ``node[v]`` in the graph that ``rest`` speaks of."""
    signs = {} if sign is None or (sign == 1).all() else {"signs": sign}
    return Step("rename", {"nodes": node, **signs}, [rest])


def leaving(terms: Reason, fields: Mapping[str, Any], rest: Reason) -> Step:
    """A sum of terms that does not settle its claim. The fields say what it leaves."""
    step = first_step(terms)
    return Step(step.rule, {**step.fields, **fields}, [*step.then, rest])
