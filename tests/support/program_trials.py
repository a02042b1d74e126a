"""Random constrained, discrete and polynomial models, against dimod's exact solvers and HiGHS."""

import dimod
import numpy as np
import pulp
import pytest

import crosscut
from support import programs
from support.models import pick

NUMBERS = [
    lambda rng: int(rng.integers(-4, 5)),
    lambda rng: int(rng.integers(-4, 5)),
    lambda rng: int(rng.integers(-8, 9)) / 4,
    lambda rng: int(rng.integers(-30, 31)) * 0.1,
    lambda rng: float(rng.normal()),
]
SENSES = ["<=", ">=", "<=", ">=", "=="]


def random_cqm(rng):
    """It has bits, spins and integers, products of them, and hard and soft constraints."""
    cqm, kinds = dimod.CQM(), ["BINARY", "SPIN", "INTEGER"][: rng.integers(2, 4)]
    for v in range(rng.integers(2, 5)):
        if (kind := pick(kinds, rng)) == "INTEGER":
            lower = int(rng.integers(-4, 3))
            cqm.add_variable(kind, v, lower_bound=lower, upper_bound=lower + int(rng.integers(7)))
        else:
            cqm.add_variable(kind, v)

    def terms(products):
        number, n = pick(NUMBERS, rng), len(cqm.variables)
        pairs = rng.integers(n, size=(products, 2)).tolist()
        pairs = [(u, v) for u, v in pairs if u != v or cqm.vartype(u) is dimod.INTEGER]
        keys = [(), *((v,) for v in range(n) if rng.random() < 0.8), *pairs]
        return [(*key, number(rng)) for key in keys]

    cqm.set_objective(terms(3))
    for k in range(rng.integers(4)):
        soft = {"weight": pick([1, 3, 0.7], rng), "penalty": "linear"} if rng.random() < 0.5 else {}
        if soft and "INTEGER" not in kinds and rng.random() < 0.6:
            soft["penalty"] = "quadratic"
        left, limit = terms(pick([0, 0, 2], rng)), int(rng.integers(-2, 3))
        cqm.add_constraint_from_iterable(left, pick(SENSES, rng), limit, label=f"c{k}", **soft)
    return cqm


def random_polynomial(rng):
    n, number = int(rng.integers(1, 8)), pick(NUMBERS, rng)
    keys = [rng.permutation(n)[: rng.integers(n + 1)].tolist() for _ in range(rng.integers(1, 9))]
    terms = [([0], 1), *((key, number(rng)) for key in keys)]
    return dimod.BinaryPolynomial(terms, pick(["SPIN", "BINARY"], rng))


def random_dqm(rng):
    dqm, number = pick([dimod.DQM, dimod.DQM, dimod.CaseLabelDQM], rng)(), pick(NUMBERS, rng)
    for v in range(rng.integers(1, 6)):
        dqm.add_variable(cases := int(rng.integers(1, 5)), f"v{v}")
        dqm.set_linear(f"v{v}", [number(rng) for _ in range(cases)])
        for u in (f"v{u}" for u in range(v) if rng.random() < 0.6):
            for a, b in np.argwhere(rng.random((dqm.num_cases(u), cases)) < 0.7).tolist():
                dqm.set_quadratic_case(u, a, f"v{v}", b, number(rng))
    dqm.offset = number(rng)
    return dqm


def solved(sample, model, truth, rng):
    """Maybe from one of the states in ``truth``, all of which are feasible."""
    start = truth.slice(at := int(rng.integers(len(truth))), at + 1) if len(truth) else None
    found = sample(model, num_threads=1, seed=1, initial_states=pick([None, start], rng))
    assert found.info["status"] == ("optimal" if len(truth) else "infeasible")
    assert len(found) == min(len(truth), 1)
    if len(truth):
        (own,) = (row for row in truth.data() if row.sample == found.first.sample)
        lowest = pytest.approx(truth.first.energy, abs=1e-7)
        assert [own.energy, found.first.energy, found.info["lower_bound"]] == [lowest] * 3
        assert found.vartype == truth.vartype
        return found.first, own
    return None


def cqm_against_dimod(rng):
    truth = dimod.ExactCQMSolver().sample_cqm(cqm := random_cqm(rng))
    truth = truth.filter(lambda row: row.is_feasible)
    if rows := solved(crosscut.CrossingSampler().sample_cqm, cqm, truth, rng):
        assert rows[0].is_feasible
        assert list(rows[0].is_satisfied) == list(rows[1].is_satisfied)


def polynomial_against_dimod(rng):
    truth = dimod.ExactPolySolver().sample_poly(polynomial := random_polynomial(rng))
    solved(crosscut.CrossingSampler().sample_poly, polynomial, truth, rng)


def dqm_against_dimod(rng):
    truth = dimod.ExactDQMSolver().sample_dqm(dqm := random_dqm(rng))
    solved(crosscut.CrossingSampler().sample_dqm, dqm, truth, rng)


def integer_program(rng):
    """Many of its bounds are left to a row, to another variable, or to the objective."""
    problem = pulp.LpProblem("test", sense := pick([pulp.LpMinimize, pulp.LpMaximize], rng))
    cost, number, x, objective = pick(NUMBERS, rng), pick(NUMBERS, rng), [], []
    for i in range(rng.integers(2, 7)):
        lower = int(rng.integers(-9, 4))
        upper, kind = lower + int(rng.integers(pick([3, 20, 300], rng))), rng.integers(5)
        bounds = None if kind == 1 else lower, upper if kind < 2 else None
        x.append(v := problem.add_variable(f"x{i}", *bounds, "Integer"))
        objective.append((cost(rng) or 1) * v)
        if kind in (1, 2):
            problem += 3 * (1 if kind == 2 else -1) * (v - (x[i - 1] if i else 0)) <= upper - lower
        elif kind > 2:  # it covers, at a price
            objective[-1] = sense * int(rng.integers(1, 5)) * v
            problem += 2 * v + (x[i - 1] if i else 0) >= upper
    problem += pulp.lpSum(objective)
    bounded = [v for v in x if None not in (v.lowBound, v.upBound)]
    for _ in range(rng.integers(4) if bounded else 0):
        left = pulp.lpSum((number(rng) or 1) * v for v in x)
        problem += pick([left <= 9, left >= -9, left <= -3, left == 2], rng)
    return problem


def integer_program_against_highs(rng):
    problem, solver = integer_program(rng), crosscut.PulpSolver(threads=1, seed=1)
    try:
        verdict = programs.verdict(problem, solver)
    except crosscut.CrosscutError as error:
        assert "narrower bounds on it" in str(error)
        return False
    value = problem.objective.value()
    expected = programs.highs_value(problem)
    assert verdict == (expected is not None, expected is None, expected is not None)
    assert expected is None or value == pytest.approx(expected, abs=1e-6)
    return True
