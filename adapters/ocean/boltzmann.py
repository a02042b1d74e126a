"""The dimod sampler of exact Boltzmann states."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import dimod

from crosscut.adapters.counting import checked_beta, draw, requesting
from crosscut.adapters.model import model_of_bqm
from crosscut.adapters.ocean.samplesets import check_size, sampleset_of
from crosscut.adapters.options import start_run, whole_number


class BoltzmannSampler(dimod.Sampler):  # type: ignore[misc]
    """Independent states, each with exactly the probability ``exp(-beta * energy) / Z``.

    >>> triangle = {("a", "b"): 1, ("b", "c"): 1, ("a", "c"): 1}
    >>> sampler = BoltzmannSampler()
    >>> reads = sampler.sample_ising({}, triangle, beta=float("inf"), num_reads=99, seed=1)
    >>> len(reads.aggregate())
    6
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords that `sample` takes."""
        names = ("beta", "num_reads", "seed", "time_limit", "memory_limit", "progress")
        return {name: [] for name in (*names, "sort_labels")}

    @property
    def properties(self) -> dict[str, Any]:
        """There are none."""
        return {}

    def sample(
        self,
        bqm: Any,
        beta: float = 1.0,
        num_reads: int | None = 1,
        seed: Any = None,
        time_limit: Any = None,
        memory_limit: float | str | None = None,
        progress: bool = False,
        sort_labels: bool = False,
        **unknown: Any,
    ) -> Any:
        """A SampleSet with one row for each read, in the order in which they were drawn.

        ``beta=inf`` is uniform on the ground states. ``info`` has ``method`` and ``beta``, which is
        then "inf". ``sort_labels`` is as in `CrossingSampler.sample`. The other options and the
        errors are those of `count_ground_states`.
        """
        self.remove_unknown_kwargs(**unknown)
        run, beta = start_run(time_limit, 1, seed, None, memory_limit), checked_beta(beta)
        reads = 1 if num_reads is None else whole_number(num_reads, "num_reads", 1)
        model = model_of_bqm(bqm)
        check_size(reads, model, num_reads)
        with requesting(run, progress) as request:
            spins, method = draw(model.terms, beta, replace(request, reads=reads))
        sampleset = sampleset_of(bqm, model, spins, sort_labels=sort_labels, by_energy=False)
        sampleset.info.update(beta=beta if math.isfinite(beta) else str(beta), method=method)
        return sampleset
