"""Hands a user's model and its certificate to the checker."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import dimod
import numpy as np

from crosscut import checker
from crosscut.adapters.certifying import names_of
from crosscut.adapters.exact import as_float, float_above, float_below
from crosscut.adapters.model import model_of_bqm, model_of_graph
from crosscut.adapters.ocean.constrained import program_of_cqm
from crosscut.adapters.options import memory_bytes, start_clock
from crosscut.adapters.programs.program import Program
from crosscut.adapters.programs.stated import inequalities, minimised
from crosscut.adapters.ties import Edges, ties_of
from crosscut.errors import CertificateError, CrosscutError, OutOfReachError
from crosscut.graph import pairs
from crosscut.output.progress import StatusLine


@dataclass(frozen=True)
class Verified:
    """What a certificate proves: a state has ``energy``, and none is below ``lower_bound``.

    If ``optimal``, the two differ by no more than ``tolerance``, which is 0 unless weights were
    rounded. With constraints, ``energy`` is infinite if the file has no feasible state, and
    ``lower_bound`` if it proves that there is none.
    """

    energy: float
    lower_bound: float
    tolerance: float
    optimal: bool


def verify(
    bqm: Any,
    path: str | os.PathLike[str],
    *,
    weight: str | None = "weight",
    cut: Edges = (),
    uncut: Edges = (),
    time_limit: Any = None,
    memory_limit: float | str | None = None,
    progress: bool | Callable[[float], object] = False,
) -> Verified:
    """Check a certificate against the model, in exact arithmetic and with no code of the solver.

    Args:
        bqm: A BinaryQuadraticModel, a ConstrainedQuadraticModel, or a graph as `max_cut` takes it.
            A graph's energy is minus its cut.
        path: The file that ``certificate=`` wrote.
        weight: As in `max_cut`.
        cut: As in `max_cut`.
        uncut: As in `max_cut`.
        time_limit: Seconds or a timedelta.
        memory_limit: For one step of the proof, in bytes or as a text. The default is 4 GiB.
        progress: Show the share of the file that has been read, on standard error. A callable
            gets that share instead, before each step.

    Raises:
        CertificateError: The file is damaged, is another model's, or has a step that fails.
        OutOfReachError: There is too little memory to decide.
        TimeoutError: There is too little time.
    """
    clock, line = start_clock(time_limit), StatusLine()
    memory = checker.MOST_TABLE_BYTES if memory_limit is None else memory_bytes(memory_limit)

    def watch(size: int, share: float | None = None) -> None:
        if size > memory:
            raise MemoryError
        if clock.expired():
            raise TimeoutError(f"could not decide whether {os.fspath(path)} is true in that time")
        if share is not None and callable(progress):
            progress(share)
        elif share is not None and progress and line.due():
            line.show(f"checking, {share:.0%} read")

    watching = checker.WATCH.set(watch)
    try:
        found = checker.check(_exact_model(bqm, weight, cut, uncut), path)
    except checker.Refusal as refusal:
        raise CertificateError(f"{os.fspath(path)}: {refusal}") from None
    except MemoryError as error:
        error.__traceback__ = None  # lets go of what the checker held
        raise OutOfReachError(
            f"could not decide whether {os.fspath(path)} is true: there is too little memory"
        ) from None
    finally:
        checker.WATCH.reset(watching)
        line.close()
    energy, bound = found.energy, found.lower_bound
    return Verified(
        energy if isinstance(energy, float) else as_float(energy, "the energy"),
        bound if isinstance(bound, float) else float_below(bound, "the lower bound"),
        float_above(found.tolerance, "the tolerance"),
        found.optimal,
    )


def _exact_model(bqm: Any, weight: str | None, cut: Edges, uncut: Edges) -> checker.Model:
    if isinstance(bqm, dimod.ConstrainedQuadraticModel | Program):
        if cut or uncut:
            raise CrosscutError("cut and uncut are for graphs; state them as constraints")
        return _exact_program(bqm if isinstance(bqm, Program) else program_of_cqm(bqm))
    if isinstance(bqm, dimod.BinaryQuadraticModel):
        model, kind = model_of_bqm(bqm), "ising" if bqm.vartype is dimod.SPIN else "qubo"
        number = model.numbering()  # the biases are read anew, so that no adapter is trusted
        lines = [(number[v], number[v], _exact(bias)) for v, bias in bqm.iter_linear() if bias]
        lines += [(number[u], number[v], _exact(bias)) for u, v, bias in bqm.iter_quadratic()]
    else:
        model, kind = model_of_graph(bqm, weight), "maxcut"
        lines = list(zip(*model.terms.ends.T.tolist(), model.terms.quadratic.tolist(), strict=True))
    exact = checker.Model.of(kind, names_of(model.labels), lines)
    ties = ties_of(model, cut, uncut) or (pairs([]), np.zeros(0, np.int8))
    tied = list(zip(*ties[0].T.tolist(), ties[1].tolist(), strict=True))
    return checker.Model(exact.names, exact.terms, model.terms.offset, tied)


def _exact_program(program: Program) -> checker.Model:
    objective = minimised(program)
    lines = [(key[0], key[-1], weight) for key, weight in objective.items() if key]
    exact = checker.Model.of("qubo", names_of(program.labels), lines)
    return replace(exact, offset=Fraction(objective.get((), 0)), rows=inequalities(program))


def _exact(bias: Any) -> Fraction:
    return Fraction(bias.item() if isinstance(bias, np.generic) else bias)
