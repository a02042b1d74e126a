"""What a report is about: which model, whose samples, and which release judged them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from crosscut.adapters.model import Model
from crosscut.adapters.programs.program import Program

_NAMING_KEYS = ("sampler", "sampler_name", "solver", "solver_name")
# The keys that a sampler is known to leave in ``info`` or in its timing.
_MARKS = {
    "qpu_anneal_time_per_sample": "a D-Wave QPU",
    "beta_schedule_type": "an annealer of dwave-samplers",
    "list_exec_times": "OpenJij",
}


@dataclass(frozen=True)
class Origin:
    model: str | None
    vartype: str | None  # None for a program, whose variables each have their own
    interactions: int
    fields: int  # linear terms that are not zero
    sampler: str | None
    version: str  # of crosscut


def origin_of(
    model: Model | Program, name: str | None, sampler: str | None, info: Mapping[str, Any]
) -> Origin:
    for argument, text in (("name", name), ("sampler", sampler)):
        if not isinstance(text, str | None):
            raise TypeError(f"{argument} must be a text or None, not {type(text).__name__}")
    if isinstance(model, Program):
        degrees = [len(key) for key in [*model.objective, *model.parities]]
        vartype, sizes = None, (sum(degree > 1 for degree in degrees), degrees.count(1))
    else:
        vartype = "BINARY" if model.terms.binary else "SPIN"
        sizes = len(model.terms.quadratic), int(np.count_nonzero(model.terms.linear))
    return Origin(name, vartype, *sizes, sampler or _sampler_in(info), release())


def release() -> str:
    return version("crosscut")


def _sampler_in(info: Mapping[str, Any]) -> str | None:
    timing = info.get("timing")
    keys = {*info, *(timing if isinstance(timing, Mapping) else ())}
    named = [name for key in _NAMING_KEYS if isinstance(name := info.get(key), str)]
    marked = [f"{name}, to judge by its info" for key, name in _MARKS.items() if key in keys]
    return next(iter(named + marked), None)
