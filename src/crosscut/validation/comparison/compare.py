"""Judges several samplers on the same instances."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float, check_spread
from crosscut.adapters.interrupts import result_on_interrupt
from crosscut.adapters.model import Model, model_of_bqm
from crosscut.adapters.options import seconds, start_run
from crosscut.adapters.samples.layout import some
from crosscut.adapters.watching import ProgressOption
from crosscut.errors import CrosscutError
from crosscut.validation.claims import warn_of_claims
from crosscut.validation.comparison.result import QUANTILES, Comparison
from crosscut.validation.comparison.trials import Trial
from crosscut.validation.effort import Effort, effort_of, warn_of_missing_reads
from crosscut.validation.mismatch import find_mismatch
from crosscut.validation.origin import release
from crosscut.validation.reads import Reads, collect_reads, warn_of_bit_order
from crosscut.validation.target import checked_target, target_of
from crosscut.validation.verdicts import Verdicts, judge

_UNTIMED = "The time per read is unknown; give it to get times to solution."


@dataclass(frozen=True)
class _Entry:
    sampler: str
    reads: Reads
    effort: Effort


@dataclass(frozen=True)
class _Instance:
    name: str
    size: float
    bqm: Any
    model: Model
    magnitude: float
    target: float | str | None
    entries: list[_Entry]


@result_on_interrupt
def compare(
    models: Any,
    samples: Mapping[str, Any],
    *,
    sizes: Any = None,
    time_per_read: Any = None,
    time_limit: Any = None,
    bit_order: str | None = None,
    num_threads: int | None = None,
    seed: Any = None,
    progress: ProgressOption = False,
    memory_limit: float | str | None = None,
    num_reads: Any = None,
    target: Any = None,
    quantiles: Iterable[float] = QUANTILES,
    settings: Mapping[str, Sequence[str]] | None = None,
) -> Comparison:
    """Success, residual energy and time to solution of several samplers, by the instances' size.

    Each instance is solved once, from the best sample of any sampler.

    Args:
        models: The instances: a dict of BQMs by name, a list of them, or one.
        samples: For each sampler's name, its samples of each instance, laid out like ``models``.
            They have any form that `validate` takes.
        sizes: Each instance's, laid out like ``models``; by default its number of variables.
        time_per_read: Seconds or a timedelta: one for all, or by the samplers' names, and there
            one for all or laid out like ``models``. The default comes from the samples' ``info``.
        time_limit: For each instance.
        num_reads: The reads that were taken, given like ``time_per_read``. Those that the samples
            lack count as failures.
        target: As in `validate`: one for all, or laid out like ``models``.
        quantiles: Of the time over the instances, beside the median.
        settings: For a sampler's name, the names in ``samples`` that are its settings, in order.
            The best one is found for each size, and the growth is fitted to those.

    The other arguments are those of `validate`.

    >>> bqm = dimod.BQM({"a": 1}, {"ab": -2}, 0, "SPIN")
    >>> up, down = {"a": 1, "b": 1}, {"a": -1, "b": -1}
    >>> [row.success.value for row in compare(bqm, {"A": [up, down], "B": [down]}).rows]
    [0.5, 1.0]
    """
    start_run(time_limit, num_threads, seed, memory_limit=memory_limit)  # refuses bad options
    # All input is checked before the first solve, which may be long.
    instances = list(
        _instances(models, samples, sizes, target, time_per_read, num_reads, bit_order)
    )
    levels, families = _checked_quantiles(quantiles), _checked_settings(settings, samples)
    warn_of_missing_reads(entry.effort for instance in instances for entry in instance.entries)
    doubts = warn_of_bit_order((instance.model.terms for instance in instances), bit_order)
    trials: list[Trial] = []
    for instance in instances:
        run = start_run(time_limit, num_threads, seed, memory_limit=memory_limit)
        spins = np.concatenate([entry.reads.spins for entry in instance.entries])
        with _naming(f"instance {instance.name}"):
            verdicts = judge(instance.bqm, instance.model, spins, run, progress=progress)
            trials += _trials(instance, verdicts)
    return Comparison(trials, doubts + _notes(instances), release(), levels, families)


def _notes(instances: list[_Instance]) -> list[str]:
    """Each sampler's note once, with the instances that it is about."""
    about: dict[tuple[str, str], list[str]] = {}
    for instance in instances:
        for entry in instance.entries:
            untimed = [_UNTIMED] if entry.effort.time_per_read is None else []
            for note in entry.reads.notes + entry.effort.notes + untimed:
                about.setdefault((entry.sampler, note), []).append(instance.name)
    return [
        sampler + ("" if len(where) == len(instances) else f" on {some(where)}") + f": {note}"
        for (sampler, note), where in about.items()
    ]


def _instances(
    models: Any,
    samples: Any,
    sizes: Any,
    target: Any,
    time_per_read: Any,
    num_reads: Any,
    bit_order: str | None,
) -> Iterator[_Instance]:
    if not isinstance(samples, Mapping):
        raise TypeError(f"samples must be a dict by sampler, not {type(samples).__name__}")
    if isinstance(models, dimod.BinaryQuadraticModel):
        models, samples = [models], {sampler: [own] for sampler, own in samples.items()}
    elif not isinstance(models, Mapping | Sequence) or isinstance(models, str):
        raise TypeError(f"models must be a BQM, or a dict or list of them, not {models!r}")
    keys = list(models if isinstance(models, Mapping) else range(len(models)))
    for what, names in (("instances", keys), ("samplers", list(samples))):
        if not names or len(set(map(str, names))) < len(names):
            raise CrosscutError(f"there must be {what}, each with a name of its own")
    given = {s: _each(own, keys, f"the samples of {s!r}") for s, own in samples.items()}
    times = _by_sampler(time_per_read, samples, keys, "time_per_read")
    taken = _by_sampler(num_reads, samples, keys, "num_reads")
    targets = [checked_target(own) for own in _spread(target, keys, "the targets")]
    if None in targets and any(own is not None for own in targets):
        raise CrosscutError("either every instance has a target, or none")

    for i, (key, size) in enumerate(zip(keys, _spread(sizes, keys, "the sizes"), strict=True)):
        with _naming(f"instance {key}"):
            model = model_of_bqm(models[key])
            magnitude = check_spread(model.terms.linear, model.terms.quadratic)
            size = _checked_size(max(model.n, 1) if size is None else size)
        entries = []
        for sampler in samples:
            with _naming(f"{sampler} on instance {key}"):
                reads = collect_reads(list(model.labels), given[sampler][i], None, bit_order)
                reads.notes.extend(warn_of_claims(reads.info, models[key]))
                effort = effort_of(reads, taken[sampler][i], _checked_time(times[sampler][i]))
            entries.append(_Entry(str(sampler), reads, effort))
        yield _Instance(str(key), size, models[key], model, magnitude, targets[i], entries)


def _trials(instance: _Instance, verdicts: Verdicts) -> Iterator[Trial]:
    offset, start = as_float(instance.model.terms.offset, "the offset"), 0
    for entry in instance.entries:
        counts, reported = entry.reads.occurrences, entry.reads.reported
        rows, start = slice(start, start + len(counts)), start + len(counts)
        status, energies, reads = verdicts.status[rows], verdicts.energies[rows], int(counts.sum())
        residuals = np.where(status == "optimal", 0.0, energies - verdicts.ground_energy)
        mean = float(residuals @ (counts / reads))
        deviation = float(np.hypot.reduce(abs(residuals - mean) * np.sqrt(counts / reads)))
        wrong = reported is not None and find_mismatch(
            reported, energies, offset, instance.magnitude
        )
        yield Trial(
            sampler=entry.sampler,
            instance=instance.name,
            size=instance.size,
            ground_energy=verdicts.ground_energy,
            lower_bound=verdicts.lower_bound,
            proved=verdicts.optimal,
            reads=reads + entry.effort.missing,
            optimal=int(counts[status == "optimal"].sum()),
            undecided=int(counts[status == "undecided"].sum()),
            residual=mean,
            residual_error=deviation / math.sqrt(reads - 1) if reads > 1 else None,
            time_per_read=entry.effort.time_per_read,
            mismatch=wrong.explanation if wrong else None,
            missing_reads=entry.effort.missing,
            target=None
            if instance.target is None
            else target_of(instance.target, verdicts.ground_energy, energies, status, counts),
        )


def _checked_quantiles(given: Any) -> tuple[float, ...]:
    levels = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(level, Real) and 0 < float(level) < 1 for level in levels):
        raise CrosscutError(f"quantiles must be numbers between 0 and 1, not {given!r}")
    return tuple(sorted(set(map(float, levels))))


def _checked_settings(given: Any, samples: Mapping[str, Any]) -> dict[str, list[str]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(map(_is_collection, given.values())):
        raise TypeError(f"settings must be a dict of lists of samplers' names, not {given!r}")
    for name, own in given.items():
        if unknown := [setting for setting in own if setting not in samples]:
            raise CrosscutError(
                f"the settings of {name!r} name {some(unknown)}, which is no sampler"
            )
        if not len(own) or str(name) in map(str, samples):
            raise CrosscutError(f"{name!r} must have settings, and a name that no samples have")
    return {str(name): list(dict.fromkeys(map(str, own))) for name, own in given.items()}


def _checked_time(given: Any) -> float | None:
    if given is None:
        return None
    if not 0 < (time := seconds(given, "time_per_read")) < math.inf:
        raise CrosscutError(f"time_per_read must be positive and finite, not {given!r}")
    return time


def _checked_size(size: Any) -> float:
    if isinstance(size, bool) or not isinstance(size, Real) or not 0 < float(size) < math.inf:
        raise CrosscutError(f"its size must be a positive number, not {size!r}")
    return int(float(size)) if float(size).is_integer() else float(size)


def _is_collection(given: Any) -> bool:
    return isinstance(given, Mapping | list | tuple | range | np.ndarray)


def _by_sampler(
    given: Any, samplers: Mapping[str, Any], keys: list[Hashable], name: str
) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping):
        if _is_collection(given):
            raise TypeError(f"{name} must be one for all, or a dict by sampler")
        given = dict.fromkeys(samplers, given)
    if unknown := [sampler for sampler in given if sampler not in samplers]:
        raise CrosscutError(f"{name} names {some(unknown)}, which is no sampler")
    return {s: _spread(given.get(s), keys, f"the values of {name} for {s!r}") for s in samplers}


def _spread(given: Any, keys: list[Hashable], what: str) -> list[Any]:
    return _each(given, keys, what) if _is_collection(given) else [given] * len(keys)


def _each(given: Any, keys: list[Hashable], what: str) -> list[Any]:
    """One item for each instance. A sampler that skipped the hard ones would look better."""
    if not _is_collection(given):
        raise TypeError(f"{what} must be a dict or list by instance, not {type(given).__name__}")
    if not isinstance(given, Mapping):
        if len(given) != len(keys):
            raise CrosscutError(f"{what} are for {len(given)} instances, but there are {len(keys)}")
        return list(given)
    if missing := [key for key in keys if key not in given]:
        raise CrosscutError(f"{what} lack the instances {some(missing)}")
    if extra := list(given.keys() - set(keys)):
        raise CrosscutError(f"{what} name {some(extra)}, which is no instance")
    return [given[key] for key in keys]


@contextmanager
def _naming(what: str) -> Iterator[None]:
    try:
        yield
    except CrosscutError as error:
        raise CrosscutError(f"{what}: {error}") from None
