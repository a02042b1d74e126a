"""Judges an annealer's samples."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.drawing.positions import points_of
from crosscut.adapters.exact import as_float, check_spread, float_above
from crosscut.adapters.interrupts import result_on_interrupt
from crosscut.adapters.model import Model, model_of_bqm
from crosscut.adapters.ocean.constrained import program_of_cqm
from crosscut.adapters.ocean.forms import PolynomialForm
from crosscut.adapters.options import PathOption, seconds, start_run
from crosscut.adapters.programs.program import Program
from crosscut.adapters.watching import ProgressOption
from crosscut.errors import CrosscutError
from crosscut.solver.run import Run
from crosscut.validation.claims import warn_of_claims
from crosscut.validation.constrained import judge_program
from crosscut.validation.effort import Effort, effort_of, warn_of_missing_reads
from crosscut.validation.fairness import judge_fairness
from crosscut.validation.mismatch import find_mismatch
from crosscut.validation.origin import origin_of
from crosscut.validation.penalties import judge_penalties
from crosscut.validation.reads import Reads, collect_reads, warn_of_bit_order
from crosscut.validation.report import Evidence, Report
from crosscut.validation.site_map import MOST_BONDS
from crosscut.validation.states import program_values
from crosscut.validation.target import checked_target, target_of
from crosscut.validation.verdicts import judge, values_of, with_apex


@result_on_interrupt
def validate(
    bqm: Any,
    sampleset: Any,
    time_limit: Any = None,
    *,
    embedding: Any = None,
    time_per_read: Any = None,
    pos: Any = None,
    drawing: Any = None,
    num_threads: int | None = None,
    seed: Any = None,
    progress: ProgressOption = False,
    bit_order: str | None = None,
    memory_limit: float | str | None = None,
    name: str | None = None,
    sampler: str | None = None,
    fairness: bool = False,
    certificate: PathOption = None,
    num_reads: int | None = None,
    target: float | str | None = None,
) -> Report:
    """Were these samples optimal, how far off, and where?

    Args:
        bqm: The model that was sampled; with an embedding, the logical one. It may also be a
            ConstrainedQuadraticModel, of which only feasible reads succeed, or a BinaryPolynomial.
            These take no ``embedding``, ``pos``, ``drawing`` or ``fairness``.
        sampleset: A SampleSet, a DataFrame, counts of bit strings, or anything that
            `dimod.as_samples` takes, as spins or bits. docs/validation.md has the rest.
        time_limit: When it runs out, the ground energy is a bracket and the best samples may be
            undecided.
        embedding: Each variable's chain of qubits, if the samples are physical.
        time_per_read: Seconds or a timedelta. The default comes from the SampleSet's ``info``.
        pos: An (x, y) for each variable, for the map of the wrong clusters.
        bit_order: For bit strings: "qiskit" if the first variable is the rightmost bit, or "plain"
            if it is the leftmost. In "qiskit-z" and "plain-z" the bit 0 is 1, or the spin +1.
        name: What the report calls the model.
        sampler: What it calls the sampler. The default comes from the samples' ``info``.
        fairness: Also count the ground states, test whether the optimal reads are uniform on them,
            and fit a temperature to all reads.
        num_reads: The reads that were taken. Those that the samples lack count as failures. The
            default comes from the samples' ``info``, or else none is missing.
        target: What a read must reach to be a success, in place of the proven optimum: an energy,
            "best" for the best known, or a distance from that such as "1%".

    The other arguments are those of `CrossingSampler.sample`.

    >>> import dimod
    >>> bqm = dimod.BQM({"a": 1}, {"ab": -2}, 0, "SPIN")
    >>> report = validate(bqm, [{"a": -1, "b": -1}, {"a": 1, "b": 1}])
    >>> report.ground_energy, report.success_probability, report.clusters(1)
    (-3.0, 0.5, [Cluster(variables=['a', 'b'], gain=2.0)])
    """
    run = start_run(time_limit, num_threads, seed, memory_limit=memory_limit)
    target = checked_target(target)
    program = _program_of(bqm)
    if program:
        _refuse(embedding=embedding, pos=pos, drawing=drawing, fairness=fairness or None)
    model = program or model_of_bqm(bqm)
    read = partial(program_values, program) if program else None
    reads = collect_reads(list(model.labels), sampleset, embedding, bit_order, read)
    per_read = None if time_per_read is None else seconds(time_per_read, "time_per_read")
    effort = effort_of(reads, num_reads, per_read)
    warn_of_missing_reads([effort])
    notes = reads.notes + warn_of_claims(reads.info, None if program else bqm)
    if effort.missing:
        kept = int(reads.occurrences.sum())
        notes.append(
            f"These are {kept} of the {kept + effort.missing} reads that were taken. The others "
            "count as failures, so success is too low if good ones were dropped. The energies "
            "are those of the reads that are here."
        )
    origin = origin_of(model, name, sampler, reads.info)

    options = {"progress": progress, "certificate": certificate}
    if isinstance(model, Program):
        report = judge_program(model, reads, effort, run, **options)
    else:
        notes += warn_of_bit_order([model.terms], bit_order)
        report = _judge_bqm(bqm, model, reads, effort, run, pos, drawing, fairness, **options)
    outcomes = report.ground_energy, report.energies, report.status, reads.occurrences
    return replace(
        report,
        notes=notes + effort.notes + report.notes,
        origin=origin,
        target=None if target is None else target_of(target, *outcomes),
    )


def _program_of(given: Any) -> Program | None:
    if isinstance(given, dimod.ConstrainedQuadraticModel):
        return program_of_cqm(given)
    if isinstance(given, dimod.BinaryPolynomial):
        return PolynomialForm(given).program
    if not isinstance(given, Program | dimod.BinaryQuadraticModel):
        raise TypeError(
            "expected a dimod.BinaryQuadraticModel, ConstrainedQuadraticModel or BinaryPolynomial, "
            f"not {type(given).__name__}"
        )
    return given if isinstance(given, Program) else None


def _refuse(**options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            raise CrosscutError(f"{name} is only for binary quadratic models")


def _judge_bqm(
    bqm: Any,
    model: Model,
    reads: Reads,
    effort: Effort,
    run: Run,
    pos: Any,
    drawing: Any,
    fairness: bool,
    **options: Any,
) -> Report:
    """The options are those of `solve_model`."""
    labels, terms = list(model.labels), model.terms
    magnitude = check_spread(terms.linear, terms.quadratic)
    offset = as_float(terms.offset, "the offset")
    positions = None if pos is None else points_of(labels, pos)
    layout = {"pos": pos if drawing is None else None, "drawing": drawing}
    verdicts = judge(bqm, model, reads.spins, run, **options, **layout)
    rows = judge_penalties(model, verdicts, reads.spins, reads.occurrences, effort.missing, run)

    energies, example = verdicts.energies, verdicts.example
    evidence = Evidence(verdicts.fixed, with_apex(reads.spins), verdicts.best, terms)
    is_optimal = verdicts.status == "optimal"
    seen = np.packbits(reads.spins[is_optimal & (reads.occurrences > 0)] > 0, axis=1)
    has_map = positions is not None and np.count_nonzero(terms.quadratic) <= MOST_BONDS
    clusters = [] if example is None else evidence.clusters(example, labels, run.clock.remaining())
    fair = None
    gaps: list[str] = []
    if fairness:
        energies_of_all = None if effort.missing else energies
        fair, gaps = judge_fairness(
            terms,
            evidence.spins,
            reads.occurrences,
            energies_of_all,
            is_optimal,
            run,
            options["progress"] is True,
        )
    return Report(
        ground_energy=verdicts.ground_energy,
        lower_bound=verdicts.lower_bound,
        optimal=verdicts.optimal,
        tolerance=float_above(verdicts.fixed.tolerance, "the tolerance"),
        ground_state=dict(zip(labels, values_of(model, verdicts.best[:-1]).tolist(), strict=True)),
        energies=energies,
        num_occurrences=reads.occurrences,
        status=verdicts.status,
        distinct_ground_states=len({row.tobytes() for row in seen}),
        mismatch=None
        if reads.reported is None
        else find_mismatch(reads.reported, energies, offset, magnitude),
        time_per_read=effort.time_per_read,
        chain_breaks=reads.chain_breaks,
        example=example,
        example_clusters=clusters,
        positions=positions,
        notes=gaps + verdicts.notes,
        bonds=terms.ends[terms.quadratic != 0] if has_map else None,
        fairness=fair,
        feasibility=rows,
        missing_reads=effort.missing,
        _evidence=evidence,
    )
