"""Writes the certificate of a solved model. docs/certificates.md has the format."""

from __future__ import annotations

import gzip
import json
import logging
import os
from fractions import Fraction

import numpy as np

from crosscut import checker
from crosscut.adapters.certificates import names_of
from crosscut.adapters.model import Model
from crosscut.fixed_point import FixedPoint
from crosscut.graph import Indices, Signs, indices, pairs
from crosscut.output.atomic import attempt_to_write, write_atomically
from crosscut.solver.ground_state import Method
from crosscut.solver.proofs.claim import Claim
from crosscut.solver.proofs.prover import Prover
from crosscut.solver.proofs.steps import columns
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError

logger = logging.getLogger(__name__)

_COMPRESSION = 2  # gzip's level; higher ones take several times as long for a tenth less


def certify(
    path: str | os.PathLike[str],
    scale: Fraction,
    model: Model,
    fixed: FixedPoint,
    ties: tuple[Indices, Signs] | None,
    spins: Signs,
    bound: int,
    method: Method,
    run: Run,
) -> tuple[int, str | None]:
    """Prove the solver's bound anew, and return as much of it as the time allowed.

    If the file cannot be written, the cause is returned too.
    The certificate's energies are ``scale`` times the model's, but for a constant.
    """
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
        "names": names_of(model.labels),
        "spins": (spins[:-1] * spins[-1]).tolist(),
        "edges": columns(names, graph.ends, graph.weight),
        "unit": _digits(fixed.unit * scale),
        "rounding": _digits(fixed.error * scale),
        "lowered": fixed.is_lowered,
        "bound": certified,
    }
    lines = (json.dumps(record, separators=(",", ":")) + "\n" for record in [header, *proof.steps])
    with attempt_to_write(path) as attempt:
        write_atomically(path, gzip.compress("".join(lines).encode(), _COMPRESSION, mtime=0))
    return certified, attempt.failure


def _digits(number: Fraction) -> list[str]:
    return [f"{number.numerator:x}", f"{number.denominator:x}"]
