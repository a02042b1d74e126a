"""The rows are found again in what other tools make of constraints."""

import json

import dimod
import pytest

import crosscut
from support import models

PROFITS, WEIGHTS, ROOM = [9, 11, 13, 15, 6, 8, 12, 7], [6, 5, 9, 7, 3, 4, 8, 5], 20
X = list(dimod.Binaries(f"x{i}" for i in range(9)))


def dot(weights):
    return sum(weight * x for weight, x in zip(weights, X, strict=False))


KNAPSACK = [dot(WEIGHTS) <= ROOM]
ASSIGNMENT = [sum(part) == 1 for i in range(3) for part in (X[i::3], X[3 * i : 3 * i + 3])]


def cqm_of(constraints):
    cqm = dimod.CQM()
    cqm.set_objective(-dot(PROFITS))
    for constraint in constraints:
        cqm.add_constraint(constraint)
    return cqm


def assert_found(bqm, cqm, kinds):
    """Over all states, those that obey the found rows are the feasible ones, with their slacks."""
    states = dimod.ExactSolver().sample(bqm)
    found = crosscut.validate(bqm, states, num_threads=1).feasibility
    assert (found.found, found.broken_at_optimum) == (kinds, [])
    columns = [states.variables.index(v) for v in cqm.variables]
    obeying = states.record.sample[found.is_feasible][:, columns] > 0
    truth = dimod.ExactCQMSolver().sample_cqm(cqm)
    columns = [truth.variables.index(v) for v in cqm.variables]
    feasible = truth.record.sample[truth.record.is_feasible][:, columns] > 0
    assert set(map(bytes, obeying)) == set(map(bytes, feasible))


@pytest.mark.parametrize(("penalty", "vartype"), [(None, "BINARY"), (61.7, "SPIN")])
@pytest.mark.parametrize(
    ("constraints", "kinds"),
    [
        (KNAPSACK, {"weighted": 1}),
        (ASSIGNMENT, {"one-hot": 6}),
        ([sum(X) == 4], {"cardinality": 1}),
        ([dot([1, -1, 1, 1, -1, 1]) == 1], {"signed": 1}),
    ],
)
def test_cqm_to_bqm(constraints, kinds, penalty, vartype):
    cqm = cqm_of(constraints)
    assert_found(dimod.cqm_to_bqm(cqm, penalty)[0].change_vartype(vartype), cqm, kinds)


@pytest.mark.parametrize("tool", ["pyqubo", "qiskit"])
def test_stored_knapsacks(tool):
    """By PyQUBO 1.5.0 with a LogEncInteger, and by qiskit-optimization 0.7.0 with its defaults."""
    record = json.loads((models.FIXTURES / "penalties" / f"{tool}-knapsack.json").read_text())
    assert_found(dimod.BQM.from_serializable(record), cqm_of(KNAPSACK), {"weighted": 1})
