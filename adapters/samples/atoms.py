"""Shots of neutral atoms, from QuEra's and Pasqal's tools. An excited atom becomes the bit 1."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crosscut.adapters.samples.bit_strings import from_counts
from crosscut.adapters.samples.layout import Layout, Record, Samples, some
from crosscut.errors import CrosscutError
from crosscut.graph import Mask

logger = logging.getLogger(__name__)

# A shot's status, in Braket's words and then in QuEra's.
_MEASURED = ("Success", "Completed")
_FAILED = (
    "Partial Success",
    "Failure",
    "MissingPreSequence",
    "MissingPostSequence",
    "MissingMeasurement",
)


class _Shot(NamedTuple):
    """QuEra's two images of the sites. An excited atom is lost before the second, and reads 0."""

    status: str
    before: Any
    after: Any
    occurrences: float = 1


def from_braket(record: Record, layout: Layout) -> Samples:
    shots = [
        _Shot(
            shot["shotMetadata"]["shotStatus"],
            shot["shotResult"].get("preSequence"),
            shot["shotResult"].get("postSequence"),
        )
        for shot in record.get("measurements") or ()
    ]
    return _from_shots(shots, layout, _braket_filling(record.get("additionalMetadata")))


def from_braket_object(result: Any, layout: Layout) -> Samples:
    shots = [
        _Shot(shot.status, shot.pre_sequence, shot.post_sequence)
        for shot in result.measurements or ()
    ]
    metadata = result.additional_metadata
    return _from_shots(shots, layout, _braket_filling(metadata and metadata.dict()))


def _braket_filling(metadata: Record | None) -> Any:
    program = (metadata or {}).get("action")
    return program and program["setup"]["ahs_register"]["filling"]


def are_braket_counts(given: Any, layout: Layout) -> bool:
    """`get_counts` has a letter for each site: empty, Rydberg or ground."""
    return (
        isinstance(given, Mapping)
        and bool(given)
        and all(isinstance(key, str) and re.fullmatch("[erg]+", key) for key in given)
        and not any(map(layout.knows, given))
    )


def from_braket_counts(counts: Record, layout: Layout) -> Samples:
    shots = [
        _Shot("Success", [site != "e" for site in sites], [site == "g" for site in sites], count)
        for sites, count in counts.items()
    ]
    return _from_shots(shots, layout)


def from_quera(
    record: Record | None, layout: Layout, filling: Any = None, decoder: Record | None = None
) -> Samples:
    status = record["task_status"] if record else "not fetched"
    if not record or status not in ("Completed", "Partial"):
        raise CrosscutError(f"the task's status is {status}, so it has no shots")
    shots = [
        _Shot(shot["shot_status"], shot["pre_sequence"], shot["post_sequence"])
        for shot in record["shot_outputs"]
    ]
    return _from_shots(shots, layout, filling, decoder and _copies(decoder))


def is_bloqade_batch(given: Any, _: Layout) -> bool:
    return (
        isinstance(given, Mapping)
        and len(given) == 1
        and bool(re.fullmatch(r"bloqade[\w.]*\.(Local|Remote)Batch", str(*given)))
    )


def from_bloqade(record: Record, layout: Layout) -> Samples:
    """What Bloqade's `save` writes: each object is wrapped in the name of its class."""

    def unwrapped(wrapper: Record) -> Any:
        (content,) = wrapper.values()
        return content

    task = unwrapped(_only_task([task for _, task in unwrapped(record)["tasks"]]))
    if "emulator_ir" in task:
        sites = unwrapped(unwrapped(unwrapped(task["emulator_ir"])["register"])["geometry"])
    elif "lattice" in task["task_ir"]:
        sites = task["task_ir"]["lattice"]
    else:
        sites = task["task_ir"]["program"]["setup"]["ahs_register"]
    return from_quera(
        task["task_result_ir"], layout, sites["filling"], task.get("parallel_decoder")
    )


def from_bloqade_object(batch: Any, layout: Layout) -> Samples:
    task = _only_task(list(batch.tasks.values()))
    result, sites = task.task_result_ir, task.geometry  # `result()` would wait for the device
    decoder = sites.parallel_decoder
    return from_quera(result and result.dict(), layout, sites.filling, decoder and decoder.dict())


def _only_task(tasks: Sequence[Any]) -> Any:
    if len(tasks) != 1:
        raise CrosscutError(f"the batch has {len(tasks)} tasks; give the `result()` of one")
    return tasks[0]


def _copies(decoder: Record) -> list[list[int]]:
    """The sites of each copy of the register that `parallelize` made."""
    copies: dict[tuple[int, ...], list[int]] = {}
    for site in sorted(decoder["mapping"], key=lambda site: site["cluster_location_index"]):
        copies.setdefault(tuple(site["cluster_index"]), []).append(site["global_location_index"])
    return list(copies.values())


def _from_shots(
    shots: Sequence[_Shot], layout: Layout, filling: Any = None, copies: Any = None
) -> Samples:
    """A site that stayed empty reads 0 too, so only shots with the planned ``filling`` are kept."""
    if unknown := [shot.status for shot in shots if shot.status not in _MEASURED + _FAILED]:
        raise CrosscutError(f"a shot has the unknown status {unknown[0]!r:.60}")
    measured = [shot for shot in shots if shot.status in _MEASURED]
    if not measured:
        raise CrosscutError(f"none of the {len(shots)} shots was measured")
    before, after = np.split(_images([s.before for s in measured] + [s.after for s in measured]), 2)
    counts = np.array([shot.occurrences for shot in measured], np.float64)
    if not (counts >= 0).all() or (counts % 1).any():
        raise CrosscutError("the counts of shots must be whole numbers that are not negative")
    failed, width = len(shots) - len(measured), before.shape[1]
    notes = ["The atoms are the variables in order. An excited atom is the bit 1, or the spin +1."]
    planned = _planned_sites(before, filling, layout, notes)
    if copies:
        if sorted(site for copy in copies for site in copy) != list(range(width)):
            raise ValueError("the copies of the register do not have each site once")
        before, after = (image[:, copies].reshape(-1, len(copies[0])) for image in (before, after))
        if (planned[copies] != planned[copies[0]]).any():
            raise ValueError("the copies of the register differ")
        planned = planned[copies[0]]
        counts, failed = counts.repeat(len(copies)), failed * len(copies)
        notes.append(f"Each of the register's {len(copies)} copies counts as a shot of its own.")
    if planned.sum() != len(layout.unnamed):
        raise CrosscutError(f"there are {planned.sum()} atoms, but the model has {layout.size}")

    kept = (before == planned).all(axis=1)
    if failed or not kept.all():
        notes.append(
            f"Of {counts.sum() + failed:.0f} shots, {counts[~kept].sum():.0f} began with an atom "
            f"missing or misplaced, and {failed} failed. The other {counts[kept].sum():.0f} are "
            "the reads."
        )
        if not kept.any():
            raise CrosscutError(f"no shot is complete. {notes[-1]}")
        logger.warning(notes[-1])
    excited = ~after[kept][:, planned]
    return Samples(excited, layout.unnamed, {"num_occurrences": counts[kept]}, notes=notes)


def _planned_sites(before: Mask, filling: Any, layout: Layout, notes: list[str]) -> Mask:
    if filling is not None:
        return _images([filling]).reshape(before.shape[1])
    filled = np.asarray(before.any(axis=0))
    if filled.all() or filled.sum() != len(layout.unnamed):
        return np.ones_like(filled)
    vacant = np.flatnonzero(~filled).tolist()
    notes.append(f"The sites {some(vacant)} never have an atom, and are read as vacant.")
    return filled


def _images(rows: Sequence[Any]) -> Mask:
    if len(set(map(len, rows))) > 1:
        raise ValueError("the shots differ in their number of sites")
    images = np.array(rows)
    if images.ndim != 2 or not np.isin(images, (0, 1)).all():
        raise ValueError("a site is neither 0 nor 1")
    return np.asarray(images == 1)


def from_pulser(record: Record, layout: Layout) -> Samples:
    """`Results.to_abstract_repr`. Its times are shares of the sequence's duration."""
    key = record["tagmap"].get("bitstrings")
    series = zip(record["times"][key], record["results"][key], strict=True) if key else ()
    return _from_final_counts(dict(series).get(1), record["atom_order"], layout)


def from_pulser_object(results: Any, layout: Layout) -> Samples:
    try:
        counts = results.final_bitstrings
    except RuntimeError:
        counts = None
    return _from_final_counts(counts, results.atom_order, layout)


def _from_final_counts(counts: Record | None, names: Sequence[Any], layout: Layout) -> Samples:
    if not counts:
        raise CrosscutError("Pulser's results have no 'bitstrings' at the end of the sequence")
    labels, notes = [layout.label(name) for name in names], []
    defaults = {f"q{i}": variable for i, variable in enumerate(layout.unnamed)}
    if layout.is_numbered and set(names) == set(defaults):
        labels = [defaults[name] for name in names]
        notes.append("The atoms q0, q1, ... are read as the variables in increasing order.")
    if len(names) != len(layout.unnamed) and not layout.is_covered_by(labels):
        raise CrosscutError(f"there are {len(names)} atoms, but the model has {layout.size}")
    samples = from_counts(counts, Layout(range(len(names)), bit_order="plain"))
    return replace(samples, labels=labels, notes=notes)
