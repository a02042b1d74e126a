"""The table of formats that devices and solvers have of their own.

Each fixes its order and its polarity, so ``bit_order`` does not apply.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from crosscut.adapters.files.source import Source
from crosscut.adapters.samples import annealers, atoms, solutions
from crosscut.adapters.samples.columns import BLOQADE_REPORT
from crosscut.adapters.samples.layout import Layout, Samples
from crosscut.errors import CrosscutError

Signature = Callable[[Any, Layout], bool]
Reader = Callable[[Any, Layout], Samples]


def from_device(given: Any, layout: Layout) -> Samples | None:
    """Of a record, a text file's `Source` or an object; None if it is in none of these formats."""
    for recognises, read in _FORMATS:
        if recognises(given, layout):
            samples = read(given, layout)
            unused = ["These results fix their own bit order, so the one given is not applied."]
            return replace(samples, notes=[*samples.notes, *unused * bool(layout.bit_order)])
    return None


def refuse(what: str) -> Reader:
    def read(given: Any, layout: Layout) -> Samples:
        raise CrosscutError(f"this is {what}")

    return read


def _keys(*keys: str) -> Signature:
    return lambda given, layout: (
        isinstance(given, Mapping) and all(key in given and not layout.knows(key) for key in keys)
    )


def _schema(name: str) -> Signature:
    has_header = _keys("braketSchemaHeader")
    return lambda given, layout: (
        has_header(given, layout)
        and given["braketSchemaHeader"] == {"name": f"braket.task_result.{name}", "version": "1"}
    )


def _class(*names: str) -> Signature:
    return lambda given, _: any(
        f"{kind.__module__.partition('.')[0]}.{kind.__name__}" in names
        for kind in type(given).__mro__
    )


def _text(pattern: str) -> Signature:
    return lambda given, _: isinstance(given, Source) and bool(re.search(pattern, given.start))


_FORMATS: list[tuple[Signature, Reader]] = [
    (_schema("analog_hamiltonian_simulation_task_result"), atoms.from_braket),
    (_class("braket.AnalogHamiltonianSimulationQuantumTaskResult"), atoms.from_braket_object),
    (atoms.are_braket_counts, atoms.from_braket_counts),
    (_keys("task_status", "shot_outputs"), atoms.from_quera),
    (_class("bloqade.QuEraTaskResults"), lambda r, layout: atoms.from_quera(r.dict(), layout)),
    (atoms.is_bloqade_batch, atoms.from_bloqade),
    (_class("bloqade.LocalBatch", "bloqade.RemoteBatch"), atoms.from_bloqade_object),
    (_class("bloqade.Report"), refuse(BLOQADE_REPORT)),
    (_keys("atom_order", "tagmap"), atoms.from_pulser),
    (_class("pulser.Results"), atoms.from_pulser_object),
    (
        _class("pulser_simulation.SimulationResults"),
        refuse("Pulser's quantum states; give `sample_final_state()`, with bit_order='plain'"),
    ),
    (_schema("annealing_task_result"), annealers.from_braket),
    (_class("braket.AnnealingQuantumTaskResult"), annealers.from_braket_object),
    (_keys("qubo_solution"), lambda r, layout: annealers.from_fujitsu(r["qubo_solution"], layout)),
    (_keys("result_status", "solutions"), annealers.from_fujitsu),
    (_text(r"(?m)^\W{0,9}CONFIGURATION_BEGIN"), solutions.from_spin_glass_server),
    (
        _text(r"\A\s*(#.*\n)?# Objective value = .*\s+\S+[ \t]+\S+[ \t]*(\n|$)"),
        solutions.from_gurobi,
    ),
    (_text(r"\A\s*(solution status:|objective value:|=obj=)"), solutions.from_scip),
    (_text(r"\A\s*Model status\s"), solutions.from_highs),
    (
        _text(r"\A\s*(Optimal|Stopped|Infeasible|Integer|Unbounded|Status).* - objective value "),
        solutions.from_cbc,
    ),
    (_text(r"\A\s*(<\?xml[^>]*>\s*)?<CPLEXSolution"), solutions.from_cplex),
]
