"""Disorder averages: many samples of several sizes."""

from __future__ import annotations

import dataclasses
import functools
import logging
import math
import multiprocessing
import os
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from crosscut.adapters.counting import checked_beta
from crosscut.adapters.files.limits import MEMORY_PER_ROW, require_memory
from crosscut.adapters.options import as_executor, available_cores, seconds, whole_number
from crosscut.errors import CrosscutError, ExecutorLostError
from crosscut.output.atomic import why_unwritable
from crosscut.output.progress import StatusLine
from crosscut.physics import dispatch
from crosscut.physics.degeneracy import looks_degenerate
from crosscut.physics.disorder import Distribution, Gaussian, as_distribution
from crosscut.physics.journal import FORMAT, KEYS, Row, open_journal
from crosscut.physics.lattices import Lattice
from crosscut.physics.measurements import BUILT_IN, REDEFINED, Measurement, chaos, checked_strength
from crosscut.physics.results import Results
from crosscut.physics.sample import Sample
from crosscut.physics.thermodynamics import THERMAL
from crosscut.physics.variants import changes_for, path_for, sides_of

logger = logging.getLogger(__name__)

_SITES_PER_BATCH, _MOST_PER_BATCH = 30_000, 50
_BAR = 24
MEASUREMENTS = (*BUILT_IN, "chaos", *THERMAL)
_MISTAKEN_FOR_THERMAL = ("energy", "entropy", "magnetisation", "overlap")
_OF_ONE_STATE = ("magnetisation", "overlap", "chaos")
_shared_lattice = functools.lru_cache(maxsize=16)(Lattice)  # once for each process


@dataclass(frozen=True)
class Study:
    """``samples`` realisations of the disorder for each of ``sizes``, with ``H = -J s s - h s``.

    A sample depends on the seed, its size and its index alone. A measurement is a name, or a
    function of a `Sample` that returns a number or a mapping of column names to numbers. The
    names are "energy", "magnetisation", "frustration", "overlap", "domain_wall", "droplet",
    "bond_flip", "entropy" and, with a ``perturbation``, "chaos", which are all at T = 0; and at
    ``beta``, "thermodynamics", "free_energy", "correlations" and "replica_overlap". ``time_limit``
    is for each solve. ``shape`` gives the sides by the size L, as in "Lx2L" or "Lx8". With
    ``uniform`` each sample's ground state is drawn uniformly from all that it has.

    >>> results = Study("square", [4], samples=3, couplings=1.0).run(workers=1)
    >>> results.table["energy"].tolist()
    [-24.0, -24.0, -24.0]
    """

    lattice: str
    sizes: Sequence[int]
    samples: int
    _: dataclasses.KW_ONLY
    boundary: str | tuple[str, ...] = "open"
    couplings: Distribution | float = Gaussian()  # noqa: RUF009  (it is immutable)
    next_couplings: Distribution | float | None = None
    fields: Distribution | float = 0.0
    measurements: Sequence[str | Measurement] = ("energy",)
    seed: int = 0
    time_limit: Any = None
    shape: str | None = None
    beta: float = math.inf
    uniform: bool = False
    perturbation: float | None = None

    def __post_init__(self) -> None:
        sizes = tuple(whole_number(size, "a size", 1) for size in self.sizes)
        if not sizes or len(set(sizes)) < len(sizes):
            raise CrosscutError(f"sizes must be one or more different numbers, not {list(sizes)}")
        single = isinstance(self.measurements, str) or callable(self.measurements)
        measurements = (self.measurements,) if single else tuple(self.measurements)
        boundary = self.boundary if isinstance(self.boundary, str) else tuple(self.boundary)
        for name, value in (
            ("sizes", sizes),
            ("measurements", measurements),
            ("boundary", boundary),
            ("beta", checked_beta(self.beta)),
        ):
            object.__setattr__(self, name, value)
        whole_number(self.samples, "samples", 1)
        whole_number(self.seed, "seed", 0)
        seconds(self.time_limit)
        if ("chaos" in measurements) != (self.perturbation is not None):
            raise CrosscutError("the measurement chaos and a perturbation need each other")
        if self.perturbation is not None:
            object.__setattr__(self, "perturbation", checked_strength(self.perturbation))
        # What would fail in every sample should fail now.
        lattices = [self._lattice(size) for size in sorted(sizes, reverse=True)]
        if self.next_couplings is not None and self.lattice != "j1j2":
            raise CrosscutError(f"next_couplings is for the lattice j1j2, not {self.lattice}")
        for measurement in measurements:
            if not callable(measurement) and measurement not in MEASUREMENTS:
                raise CrosscutError(
                    f"unknown measurement {measurement!r}; choose from {', '.join(MEASUREMENTS)}"
                )
            if measurement in ("domain_wall", "overlap"):
                lattices[0].wrapped_axis(None)
            if measurement == "free_energy" and not 0 < self.beta < math.inf:
                raise CrosscutError("free_energy needs a finite beta above 0")

    def sample(self, size: int, index: int) -> Sample:
        """The very sample that the table has in this row."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(size, index)))
        sample = Sample.random(
            self._lattice(size),
            self.couplings,
            self.fields,
            next_couplings=self.next_couplings,
            seed=rng,
            time_limit=self.time_limit,
        )
        sample._key, sample._is_uniform = (self.seed, size, index), self.uniform
        return sample

    def sweep(
        self,
        parameter: str,
        values: Sequence[float],
        path: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> dict[float, Results]:
        """`run` at each value, with the same random numbers, and each with a file of its own.

        The parameter is "beta", "perturbation", "dilution", "couplings", "next_couplings" or
        "fields", or one of a distribution, such as "couplings.negative". ``walls.jsonl`` gives
        ``walls.beta=0.5.jsonl``.
        """
        studies = {v: dataclasses.replace(self, **changes_for(self, parameter, v)) for v in values}
        if not studies or len(studies) < len(values):
            raise CrosscutError(f"values must be one or more different numbers, not {list(values)}")
        paths = {v: None if path is None else path_for(path, parameter, v) for v in values}
        for own in paths.values():
            if own and (cause := why_unwritable(own, in_place=True)):
                raise CrosscutError(f"cannot write {own}: {cause}")
        for caveat in dict.fromkeys(c for study in studies.values() for c in study._caveats()):
            logger.warning(caveat)
        return {value: study._run(paths[value], **options) for value, study in studies.items()}

    def run(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        workers: int | None = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Results:
        """Measure every sample that the file at ``path`` does not have yet, and append it there.

        Args:
            path: Without one, nothing is stored. A study may add sizes and samples to its file.
            workers: Local processes, by default one for each core; 1 is this process. With an
                executor, how many tasks it can run at once.
            executor: A `concurrent.futures.Executor` or a Dask client. At most twice ``workers``
                tasks are in flight.
            progress: Show a bar on standard error.
        """
        for caveat in self._caveats():
            logger.warning(caveat)
        return self._run(path, workers, executor, progress)

    def _caveats(self) -> Iterator[str]:
        """Where a column is not what its name suggests."""
        names = [m for m in self.measurements if isinstance(m, str)]
        if self.beta < math.inf and (cold := [m for m in names if m in _MISTAKEN_FOR_THERMAL]):
            yield (
                f"Measured on ground states, whatever beta is: {', '.join(cold)}. The measurement "
                "thermodynamics has the energy and the entropy at beta."
            )
        if not self.uniform and (chosen := [m for m in names if m in _OF_ONE_STATE]):
            with suppress(Exception):  # the run records a sample that cannot be made
                if looks_degenerate(self.sample(max(self.sizes), 0)):
                    yield (
                        "The ground states may be degenerate, and the solver's choice among them "
                        f"biases {', '.join(chosen)}. uniform=True (--uniform) draws them fairly."
                    )

    def _run(
        self,
        path: str | os.PathLike[str] | None,
        workers: int | None = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Results:
        parameters, total = self._parameters(), len(self.sizes) * int(self.samples)
        require_memory(MEMORY_PER_ROW * total, f"the table of {total:,} samples")
        with ExitStack() as stack:
            journal = None if path is None else stack.enter_context(open_journal(path, parameters))
            rows = list(journal.rows) if journal else []
            for row in rows:
                if row.size not in self.sizes or not 0 <= row.index < self.samples:
                    raise CrosscutError(
                        f"{path} is from a larger study: it has sample {row.index} of size "
                        f"{row.size}. Results.load reads it."
                    )
            version = journal.version if journal else FORMAT.version
            if version == 1 and any(callable(m) or m in REDEFINED for m in self.measurements):
                logger.warning(
                    "%s has format version 1, and keeps its definitions: where ground states are "
                    "degenerate, walls and droplets are those that the solver happens to find. "
                    "A new file has the shortest walls and the cheapest droplets.",
                    path,
                )
            line, unproved = StatusLine(), sum(not row.proved for row in rows)
            stack.callback(line.close)
            done = {(row.size, row.index) for row in rows}
            try:
                for new in self._execute(self._batches(done), version, workers, executor):
                    if journal:
                        journal.append(new)
                    rows += new
                    unproved += sum(not row.proved for row in new)
                    if progress and (line.due() or len(rows) == total):
                        bar = "#" * (_BAR * len(rows) // total)
                        line.show(
                            f"[{bar:{_BAR}}] {len(rows)}/{total} samples, {unproved} unproved"
                        )
            except ExecutorLostError as cause:
                kept = f"; run the study again on {path} to go on" if journal else ""
                lost = ExecutorLostError(f"{cause}, after {len(rows)} of {total} samples{kept}")
                lost.results = Results(parameters, rows, version)
                raise lost from None
        results = Results(parameters, rows, version)
        if results.failures:
            (size, index), error = next(iter(results.failures.items()))
            logger.warning(
                "%d samples failed, the first being %d of size %d: %s",
                len(results.failures),
                index,
                size,
                error,
            )
        return results

    def _lattice(self, size: int) -> Lattice:
        return _shared_lattice(
            self.lattice, size if self.shape is None else sides_of(self.shape, size), self.boundary
        )

    def _parameters(self) -> dict[str, Any]:
        """All that a sample's row depends on, apart from its size and index."""
        distributions = {
            "couplings": self.couplings,
            "next_couplings": self.next_couplings,
            "fields": self.fields,
        }
        return {
            "lattice": self.lattice,
            "boundary": list(self._lattice(self.sizes[0]).boundary),
            **{
                key: None if d is None else _describe(as_distribution(d))
                for key, d in distributions.items()
            },
            "measurements": [m if isinstance(m, str) else _describe(m) for m in self.measurements],
            "seed": int(self.seed),
            # Defaults are left out, so that files from before these options go on.
            **({} if self.shape is None else {"shape": self.shape}),
            **({} if math.isinf(self.beta) else {"beta": self.beta}),
            **({"uniform": True} if self.uniform else {}),
            **({} if self.perturbation is None else {"perturbation": self.perturbation}),
        }

    def _batches(self, done: set[tuple[int, int]]) -> Iterator[dispatch.Batch]:
        for size in self.sizes:
            missing = [index for index in range(self.samples) if (size, index) not in done]
            sites = self._lattice(size).num_sites
            step = max(1, min(_SITES_PER_BATCH // sites, _MOST_PER_BATCH, self.samples // 16))
            for first in range(0, len(missing), step):
                yield size, missing[first : first + step]

    def _execute(
        self, batches: Iterator[dispatch.Batch], version: int, workers: int | None, executor: Any
    ) -> Iterator[list[Row]]:
        measure = functools.partial(self._measure, version)
        pool, count = (None, available_cores()) if executor is None else as_executor(executor)
        count = count if workers is None else whole_number(workers, "workers", 1)
        if pool is not None:
            return dispatch.on_executor(measure, batches, pool, 2 * count)
        # The workers of Dask and of `multiprocessing.Pool` are daemons, and can have no children.
        if count > 1 and multiprocessing.current_process().daemon:
            if workers is not None:
                logger.warning(
                    "A pool's worker cannot start processes; the study runs in it alone."
                )
            count = 1
        if count == 1:
            return (measure(*batch) for batch in batches)
        try:
            pickle.dumps(self)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise CrosscutError(
                f"the study cannot be sent to worker processes ({error}); define its functions at "
                "the top of a module, or pass workers=1"
            ) from None
        return dispatch.on_processes(measure, batches, count)

    def _measure(self, version: int, size: int, indices: list[int]) -> list[Row]:
        rows = []
        for index in indices:
            try:
                sample = self.sample(size, index)
                sample._settles_ties = version > 1
                values = self._values(sample)
                rows.append(Row(size, index, sample.proved, values))
            except Exception as error:
                rows.append(dispatch.failure(size, index, error))
        return rows

    def _built_in(self, name: str) -> Measurement:
        if name == "chaos" and (strength := self.perturbation):
            return lambda sample: {name: chaos(sample, strength, sample._generator(name))}
        return BUILT_IN.get(name) or (lambda sample: THERMAL[name](sample, self.beta))

    def _values(self, sample: Sample) -> dict[str, float]:
        values: dict[str, float] = {}
        for measurement in self.measurements:
            function = self._built_in(measurement) if isinstance(measurement, str) else measurement
            found = function(sample)
            name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
            for column, value in (found if isinstance(found, Mapping) else {name: found}).items():
                if not isinstance(column, str) or not column or column in values or column in KEYS:
                    raise CrosscutError(f"the column name {column!r} is taken, or is not text")
                values[column] = float(value)
        return values


def _describe(value: Any) -> str:
    """The same text in every process. A plain function is known by its name only."""
    if isinstance(value, functools.partial):
        name = _describe(value.func)
        parts = {str(i): part for i, part in enumerate(value.args)} | value.keywords
    elif hasattr(value, "__qualname__"):
        return str(value.__qualname__)
    elif callable(value):
        name, parts = type(value).__qualname__, getattr(value, "__dict__", {})
    else:
        return repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return f"{name}({', '.join(f'{key}={_describe(part)}' for key, part in parts.items())})"
