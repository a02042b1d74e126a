"""Certificates of a user's model: writing one, and handing one to the checker."""

from __future__ import annotations

import gzip
import json
import logging
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import dimod
import numpy as np

from crosscut import checker
from crosscut.adapters.exact import as_float, float_above, float_below
from crosscut.adapters.model import Model, model_of_bqm, model_of_graph
from crosscut.adapters.ties import Edges, ties_of
from crosscut.errors import CertificateError, CrosscutError
from crosscut.fixed_point import FixedPoint
from crosscut.graph import Indices, Signs, indices, pairs
from crosscut.output.atomic import why_unwritable, write_atomically
from crosscut.solver.ground_state import Method
from crosscut.solver.proofs.claim import Claim
from crosscut.solver.proofs.prover import Prover
from crosscut.solver.proofs.steps import columns
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError

logger = logging.getLogger(__name__)

PathOption = str | os.PathLike[str] | None
SOLVING_SHARE = 0.5  # of a time limit; the proof takes about as long as the search
_COMPRESSION = 2  # gzip's level; higher ones take several times as long for a tenth less


@dataclass(frozen=True)
class Verified:
    """What a certificate proves: a state has ``energy``, and none is below ``lower_bound``.

    If ``optimal``, the two differ by no more than ``tolerance``, which is 0 unless weights were
    rounded.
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
) -> Verified:
    """Check a certificate against the model, in exact arithmetic and with no code of the solver.

    Args:
        bqm: A BinaryQuadraticModel, or a graph as `max_cut` takes it. A graph's energy is minus
            its cut.
        path: The file that ``certificate=`` wrote.
        weight: As in `max_cut`.
        cut: As in `max_cut`.
        uncut: As in `max_cut`.

    Raises:
        CertificateError: The file is damaged, is another model's, or has a step that fails.
    """
    if isinstance(bqm, dimod.BinaryQuadraticModel):
        model, kind = model_of_bqm(bqm), "ising" if bqm.vartype is dimod.SPIN else "qubo"
        number = model.numbering()  # the biases are read anew, so that no adapter is trusted
        lines = [(number[v], number[v], _exact(bias)) for v, bias in bqm.iter_linear() if bias]
        lines += [(number[u], number[v], _exact(bias)) for u, v, bias in bqm.iter_quadratic()]
    else:
        model, kind = model_of_graph(bqm, weight), "maxcut"
        lines = list(zip(*model.terms.ends.T.tolist(), model.terms.quadratic.tolist(), strict=True))
    exact = checker.Model.of(kind, _names(model.labels), lines)
    ties = ties_of(model, cut, uncut) or (pairs([]), np.zeros(0, np.int8))
    tied = list(zip(*ties[0].T.tolist(), ties[1].tolist(), strict=True))
    try:
        found = checker.check(
            checker.Model(exact.names, exact.terms, model.terms.offset, tied), path
        )
    except checker.Refusal as refusal:
        raise CertificateError(f"{os.fspath(path)}: {refusal}") from None
    return Verified(
        as_float(found.energy, "the energy"),
        float_below(found.lower_bound, "the lower bound"),
        float_above(found.tolerance, "the tolerance"),
        found.optimal,
    )


def request(path: PathOption, scale: Fraction = Fraction(1)) -> Request | None:
    """Checks the path before the work that would be lost."""
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"certificate must be a path, not {type(path).__name__}")
    if cause := why_unwritable(path):
        raise CrosscutError(f"cannot write the certificate {os.fspath(path)}: {cause}")
    return Request(path, scale)


@dataclass(frozen=True)
class Request:
    """The certificate's energies are ``scale`` times the model's, but for a constant."""

    path: str | os.PathLike[str]
    scale: Fraction

    def write(
        self,
        model: Model,
        fixed: FixedPoint,
        ties: tuple[Indices, Signs] | None,
        spins: Signs,
        bound: int,
        method: Method,
        run: Run,
    ) -> int:
        """Prove the solver's bound anew, and return as much of it as the time allowed."""
        graph = fixed.graph.subgraph(fixed.graph.weight != 0)
        names = indices(np.arange(graph.n))
        claim = Claim(graph, names, bound, spins, is_true=True)
        small = claim.contracted(*(ties or (pairs([]), np.zeros(0, np.int8))))
        proof = Prover(method, run).prove(small)
        certified = min(proof.bound + bound - small.target, bound)
        if certified < bound and run.clock.remaining():
            raise ProofError("the bound could not be proved a second time")
        if certified < bound == graph.energy(spins):
            logger.warning("The optimum was found, but the time ran out before it was certified.")
        header = {
            "format": checker.FORMAT,
            "version": checker.VERSION,
            "names": _names(model.labels),
            "spins": (spins[:-1] * spins[-1]).tolist(),
            "edges": columns(names, graph.ends, graph.weight),
            "unit": _digits(fixed.unit * self.scale),
            "rounding": _digits(fixed.error * self.scale),
            "lowered": fixed.is_lowered,
            "bound": certified,
        }
        lines = (
            json.dumps(record, separators=(",", ":")) + "\n" for record in [header, *proof.steps]
        )
        write_atomically(self.path, gzip.compress("".join(lines).encode(), _COMPRESSION, mtime=0))
        return certified


def _names(labels: Iterable[Hashable]) -> Sequence[str]:
    """Only to match the variables, so that a wrong match can fail a proof but not make one."""

    def name(label: Hashable) -> str:
        if isinstance(label, tuple | frozenset):
            parts = map(name, label)
            return f"({', '.join(parts if isinstance(label, tuple) else sorted(parts))})"
        return str(label)

    return [name(label) for label in labels]


def _exact(bias: Any) -> Fraction:
    return Fraction(bias.item() if isinstance(bias, np.generic) else bias)


def _digits(number: Fraction) -> list[str]:
    return [f"{number.numerator:x}", f"{number.denominator:x}"]
