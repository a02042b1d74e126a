"""dimod's constrained, discrete and polynomial models as programs, with their samples."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Sequence, Sized
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float
from crosscut.adapters.ocean.constrained import program_of_cqm
from crosscut.adapters.programs.program import (
    Exact,
    Program,
    collector_paused,
    evaluate,
    solver_value,
)
from crosscut.adapters.programs.solving import Outcome
from crosscut.adapters.samples.layout import Layout, some
from crosscut.adapters.samples.objects import as_samples
from crosscut.errors import CrosscutError

logger = logging.getLogger(__name__)


class Form:
    """A *sample* has the values of the user's variables, and a *state* those of the program's."""

    program: Program
    labels: list[Hashable]
    vartype: Any

    def state_of(self, sample: Sequence[Exact]) -> list[Exact]:
        spins = self.program.spins
        return [0 if x == -1 and v in spins else x for v, x in enumerate(sample)]

    def sample_of(self, state: Sequence[Exact]) -> list[Exact]:
        return self.program.with_spins(state)

    def starts(self, given: Any) -> list[list[Exact]]:
        """The feasible ones of a user's initial states."""
        states = []
        if given is not None and not (isinstance(given, Sized) and not len(given)):
            try:
                states = list(map(self.state_of, self._samples(given)))
            except CrosscutError as error:
                raise CrosscutError(f"initial_states cannot be used: {error}") from None
        feasible = list(filter(self.program.allows, states))
        if len(feasible) < len(states):
            logger.warning("initial_states: %d are not feasible", len(states) - len(feasible))
        return feasible or self._sure_states()

    def _sure_states(self) -> list[list[Exact]]:
        """A model without constraints has a result, however short the time."""
        return [self.state_of([0] * len(self.labels))]

    def _samples(self, given: Any) -> list[list[Exact]]:
        samples = as_samples(given, Layout(self.labels))
        column = {label: i for i, label in enumerate(samples.labels)}
        if missing := [label for label in self.labels if label not in column]:
            raise CrosscutError(f"the samples lack the variables {some(missing)}")
        rows = samples.values[:, [column[label] for label in self.labels]].tolist()
        return [[solver_value(x) for x in row] for row in rows]

    def sampleset(self, outcome: Outcome, sort_labels: bool, **vectors: Any) -> Any:
        """One row or none."""
        rows = [] if outcome.values is None else [self.sample_of(outcome.values)]
        values = [value for row in rows for value in row]
        is_whole = all(value % 1 == 0 and -(2**63) < value < 2**63 for value in values)
        is_small = is_whole and all(-1 <= value <= 1 for value in values)
        samples = np.array(rows, np.int8 if is_small else np.int64 if is_whole else float)
        return dimod.SampleSet.from_samples(
            (samples.reshape(len(rows), len(self.labels)), self.labels),
            self.vartype,
            np.array([] if outcome.value is None else [as_float(outcome.value, "the energy")]),
            info=outcome.info | {"lower_bound": outcome.finite_bound},
            sort_labels=sort_labels,
            **vectors,
        )


class ConstrainedForm(Form):
    def __init__(self, cqm: Any) -> None:
        self.program = program_of_cqm(cqm)
        self.labels, self.vartype = self.program.labels, "INTEGER"

    def _sure_states(self) -> list[list[Exact]]:
        return []

    def sampleset(self, outcome: Outcome, sort_labels: bool, **vectors: Any) -> Any:
        """With the vectors that dimod's samplers of constrained models give."""
        rows, states = self.program.constraints, [] if outcome.values is None else [outcome.values]
        holds = [[not r.weight or r.allows(evaluate(r.terms, x)) for r in rows] for x in states]
        vectors["is_satisfied"] = np.array(holds, bool).reshape(len(states), len(rows))
        vectors["is_feasible"] = np.ones(len(states), bool)
        sampleset = super().sampleset(outcome, sort_labels, **vectors)
        sampleset.info["constraint_labels"] = [_plain(row.name) for row in rows]
        return sampleset


class PolynomialForm(Form):
    @collector_paused()
    def __init__(self, polynomial: Any) -> None:
        if not isinstance(polynomial, dimod.BinaryPolynomial):
            raise TypeError(f"expected a dimod.BinaryPolynomial, not {type(polynomial).__name__}")
        # The order of a set of strings changes from run to run, and a seeded solve must not.
        terms = [(bias, sorted(term, key=repr)) for term, bias in polynomial.items()]
        self.labels = list(dict.fromkeys(label for _, factors in terms for label in factors))
        self.program, self.vartype = Program(), polynomial.vartype
        self.program.set_polynomial(self.labels, terms, self.vartype is dimod.SPIN)


class DiscreteForm(Form):
    """A bit for each case, and for each variable a constraint that one of its bits is 1."""

    @collector_paused()
    def __init__(self, dqm: Any) -> None:
        if not isinstance(dqm, dimod.DiscreteQuadraticModel):
            raise TypeError(f"expected a dimod.DiscreteQuadraticModel, not {type(dqm).__name__}")
        self.program, self.labels, self.vartype = Program(), list(dqm.variables), "DISCRETE"
        self._cases = [[(v, case) for case in range(dqm.num_cases(v))] for v in self.labels]
        bits = [bit for cases in self._cases for bit in cases]
        _, linear, quadratic, _, offset = dqm.to_numpy_vectors(return_offset=True)
        couplings = zip(*(array.tolist() for array in quadratic), strict=True)
        terms = [(bias, [bit]) for bit, bias in zip(bits, linear.tolist(), strict=True)]
        terms += [(bias, [bits[u], bits[v]]) for u, v, bias in couplings]
        self.program.set_polynomial(bits, [*terms, (float(offset), [])], in_spins=False)
        for label, cases in zip(self.labels, self._cases, strict=True):
            self.program.add_constraint(label, [(1, [bit]) for bit in cases], 1, 1)

    def state_of(self, sample: Sequence[Exact]) -> list[Exact]:
        chosen = zip(sample, self._cases, strict=True)
        return [int(case == own) for own, cases in chosen for _, case in cases]

    def sample_of(self, state: Sequence[Exact]) -> list[Exact]:
        bits = (case for cases in self._cases for _, case in cases)
        return [case for case, bit in zip(bits, state, strict=True) if bit]


def _plain(label: Hashable) -> Hashable:
    """An equal label without numpy's scalars, which JSON does not take."""
    if type(label) is tuple:
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.bool_) else label
