"""The exact dimod sampler. It imports the readers of samples and programs only to use them."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterable
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import float_above, float_below
from crosscut.adapters.fingerprint import fingerprint
from crosscut.adapters.interrupts import result_on_interrupt
from crosscut.adapters.log import LogOption, logged
from crosscut.adapters.model import model_of_bqm
from crosscut.adapters.ocean.samplesets import check_size, sampleset_of
from crosscut.adapters.options import PathOption, start_run, whole_number
from crosscut.adapters.solving import solve_model
from crosscut.adapters.watching import ProgressOption
from crosscut.errors import CrosscutError
from crosscut.solver.ground_state import METHODS
from crosscut.solver.registry import REGISTRY


class CrossingSampler(dimod.Sampler, dimod.PolySampler):  # type: ignore[misc]
    """Proven ground states of binary quadratic models, fastest when nearly planar.

    It also solves constrained, discrete and polynomial models.
    It holds no state, so one sampler can serve several threads.

    >>> triangle = {("a", "b"): 1, ("b", "c"): 1, ("a", "c"): 1}
    >>> sampleset = CrossingSampler().sample_ising({}, triangle)
    >>> float(sampleset.first.energy), sampleset.info["optimal"]
    (-1.0, True)
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = ["pos", "drawing", "num_reads", "time_limit", "num_threads", "seed", "progress"]
        names += ["initial_states", "gap", "certificate", "executor", "memory_limit", "sort_labels"]
        return {name: [] for name in [*names, "log"]} | {
            "method": ["methods"],
            "disable": ["engines"],
        }

    @property
    def properties(self) -> dict[str, Any]:
        return {"methods": list(METHODS), "engines": {entry.name: entry.help for entry in REGISTRY}}

    @result_on_interrupt
    def sample(
        self,
        bqm: Any,
        pos: Any = None,
        drawing: Any = None,
        num_reads: int | None = 1,
        time_limit: Any = None,
        method: str = "auto",
        num_threads: int | None = None,
        seed: Any = None,
        progress: ProgressOption = False,
        executor: Any = None,
        memory_limit: float | str | None = None,
        initial_states: Any = None,
        gap: float | None = None,
        certificate: PathOption = None,
        sort_labels: bool = False,
        disable: Iterable[str] = (),
        log: LogOption = None,
        **unknown: Any,
    ) -> Any:
        """The ``num_reads`` lowest distinct states, in order, as a SampleSet.

        Args:
            bqm: The model. It is not changed.
            pos: An (x, y) for each variable, if a straight-line layout has few crossings.
            drawing: A `Drawing` of the model's graph, instead of ``pos``.
            num_reads: How many states. If the model has fewer, all of them.
            time_limit: Seconds or a timedelta for the whole call. When it runs out, the result
                has the best states found and a true bound.
            method: "auto"; "crossings" for the planar search alone; "elimination"; or "splits", the
                paper's 2^k planar problems with no bound.
            num_threads: The default is every core, up to 8.
            seed: With one thread, a finished run gives the same sample for the same seed.
            progress: Show incumbent, bound, gap, nodes and elimination's share done on standard
                error. A callable gets a `Progress` instead: now and then, and at the end.
            executor: A `concurrent.futures.Executor` or a Dask client that takes the search's
                subtrees and elimination's slices, ``num_threads`` at a time; by default as many
                as it has workers.
            memory_limit: For each engine, in bytes or as a text such as "8GB"; with an executor,
                for each task. The default is 1.5 GiB.
            initial_states: Samples in any form that `validate` takes. The search starts from the
                lowest, and its result is no higher.
            gap: Stop once energy - bound is at most this share of the energy's magnitude.
            certificate: A path. A proof of the lower bound is written there, for `verify`.
            sort_labels: Put the columns in the order of their labels, not in the model's.
            disable: Names from ``properties["engines"]`` to switch off, wherever they are used.
            log: A path, a stream or True for standard error. It gets each reduction and each gain,
                and a table of the time and the gains by engine.

        Returns:
            A SampleSet. ``info["optimal"]`` says whether its states are proved lowest, up to
            ``info["tolerance"]``. No state is below ``info["lower_bound"]``.

        Raises:
            KeyboardInterrupt: On Ctrl-C, with the SampleSet so far as its ``result``.
        """
        started = time.perf_counter_ns()
        _warn_of(unknown, 4)
        run = start_run(time_limit, num_threads, seed, executor, memory_limit, disable)
        count = 1 if num_reads is None else whole_number(num_reads, "num_reads", 1)
        model = model_of_bqm(bqm)
        count = min(count, 2 ** min(model.n, 62))
        check_size(count, model, num_reads)
        hint = None
        if initial_states is not None:
            from crosscut.adapters.ocean.initial_states import lowest_of

            hint = lowest_of(initial_states, bqm, model)
        prepared = time.perf_counter_ns()
        with logged(run, log) as run:
            answer = solve_model(
                model,
                run,
                method=method,
                pos=pos,
                drawing=drawing,
                count=count,
                hint=hint,
                progress=progress,
                gap=gap,
                certificate=certificate,
            )
        solved = time.perf_counter_ns()

        sampleset = sampleset_of(bqm, model, answer.spins, sort_labels=sort_labels)
        bound = float_below(answer.lower_bound, "the lower bound")
        sampleset.info.update(
            optimal=answer.optimal,
            lower_bound=min(bound, float(np.min(sampleset.record.energy))),
            tolerance=float_above(answer.fixed.tolerance, "the tolerance"),
            fingerprint=fingerprint(model.terms),
            **answer.statistics,
            timing={
                "preprocessing_ns": prepared - started,
                "sampling_ns": solved - prepared,
                "postprocessing_ns": time.perf_counter_ns() - solved,
            },
        )
        return sampleset

    @result_on_interrupt
    def sample_cqm(self, cqm: Any, time_limit: Any = None, **options: Any) -> Any:
        """The best feasible state of a ConstrainedQuadraticModel in bits, spins and integers.

        The options are those of `sample`, but for ``pos``, ``drawing`` and ``num_reads``.
        ``info["status"]`` is "optimal" or "infeasible"; or "feasible" or "unknown", if the search
        was stopped. Without a feasible state the SampleSet is empty.

        >>> x, y = dimod.Binaries("xy")
        >>> cqm = dimod.ConstrainedQuadraticModel()
        >>> cqm.set_objective(-2 * x - 3 * y)
        >>> _ = cqm.add_constraint(x + y <= 1)
        >>> float(CrossingSampler().sample_cqm(cqm).first.energy)
        -3.0
        """
        from crosscut.adapters.ocean.forms import ConstrainedForm

        return self._sample_form(ConstrainedForm, cqm, time_limit, **options)

    @result_on_interrupt
    def sample_dqm(self, dqm: Any, time_limit: Any = None, **options: Any) -> Any:
        """The lowest state of a DiscreteQuadraticModel, as the number of each variable's case.

        The options and ``info`` are those of `sample_cqm`, but for ``certificate``.
        """
        from crosscut.adapters.ocean.forms import DiscreteForm

        return self._sample_form(DiscreteForm, dqm, time_limit, **options)

    @result_on_interrupt
    def sample_poly(self, polynomial: Any, time_limit: Any = None, **options: Any) -> Any:
        """The lowest state of a BinaryPolynomial. `sample_hising` and `sample_hubo` call it.

        The options and ``info`` are those of `sample_cqm`, but for ``certificate``.

        >>> float(CrossingSampler().sample_hubo({"abc": -3, "a": 1, "bd": 2}).first.energy)
        -2.0
        """
        from crosscut.adapters.ocean.forms import PolynomialForm

        return self._sample_form(PolynomialForm, polynomial, time_limit, **options)

    def _sample_form(
        self,
        kind: Any,
        model: Any,
        time_limit: Any,
        /,
        *,
        method: str = "auto",
        num_threads: int | None = None,
        seed: Any = None,
        progress: ProgressOption = False,
        executor: Any = None,
        memory_limit: float | str | None = None,
        initial_states: Any = None,
        gap: float | None = None,
        certificate: PathOption = None,
        sort_labels: bool = False,
        disable: Iterable[str] = (),
        log: LogOption = None,
        **unknown: Any,
    ) -> Any:
        from crosscut.adapters.programs.solving import solve_program

        if ignored := [name for name in unknown if name in self.parameters]:
            raise CrosscutError(f"{ignored[0]} is only for a BinaryQuadraticModel")
        if certificate is not None and not isinstance(model, dimod.ConstrainedQuadraticModel):
            raise CrosscutError(f"a {type(model).__name__} gets no certificate")
        _warn_of(unknown, 5)
        run = start_run(time_limit, num_threads, seed, executor, memory_limit, disable)
        starts = (form := kind(model)).starts(initial_states)
        with logged(run, log) as run:
            outcome = solve_program(
                form.program, run, method, progress, certificate, gap=gap, starts=starts
            )
        return form.sampleset(outcome, sort_labels)


def _warn_of(unknown: dict[str, Any], stacklevel: int) -> None:
    """As `remove_unknown_kwargs` does, but past the decorator."""
    for name in unknown:
        category = dimod.exceptions.SamplerUnknownArgWarning
        warnings.warn(f"Ignoring unknown kwarg: {name!r}", category, stacklevel=stacklevel)
