import itertools
import json
import random

import dimod
import numpy as np
import pulp
import pytest

import crosscut
from crosscut.cli import main
from support import programs
from support.programs import verdict

OPTIMAL = (True, False, True)


def two_bits():
    problem = pulp.LpProblem("test", pulp.LpMaximize)
    x, y = (problem.add_variable(name, cat="Binary") for name in "xy")
    problem += 2 * x + y
    return problem, x, y


def row_of(weights, sense, limit, costs):
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(dict(enumerate(costs)), {}, 0, "BINARY"))
    cqm.add_constraint_from_iterable(enumerate(weights), sense, limit)
    return cqm


@pytest.mark.parametrize("hair", [2e-16, -1e-12, 3e-9, -3e-9])
def test_a_program_fixed_a_hair_off_its_solution_keeps_its_value(hair):
    for seed in range(12):
        problem = programs.random_program(seed)
        if (expected := programs.highs_value(problem)) is None:
            continue
        for variable in problem.variables():
            variable.lowBound = variable.upBound = round(variable.value()) + hair
        assert verdict(problem, crosscut.PulpSolver(threads=1)) == OPTIMAL, seed
        assert problem.objective.value() == pytest.approx(expected, abs=1e-4), seed


@pytest.mark.parametrize(("short", "value"), [(1e-10, 3), (5e-7, 3), (1e-5, 1)])
def test_an_integers_bound(short, value):
    problem, x, _ = two_bits()
    x.upBound = 1 - short
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert problem.objective.value() == value


@pytest.mark.parametrize(("short", "value"), [(1e-10, 3), (5e-9, 3), (1e-7, 2)])
def test_a_limit_of_whole_coefficients(short, value):
    problem, x, y = two_bits()
    problem += x + y <= 2 - short
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert problem.objective.value() == value


@pytest.mark.parametrize(("share", "factor"), [(0.1, 10), (1e-12, 10**12)])
def test_a_variable_fixed_at_a_fraction_keeps_it(share, factor):
    problem, x, y = two_bits()
    fixed = problem.add_variable("fixed", share, share)
    problem += x + y == factor * fixed
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert (x.value(), y.value(), fixed.value()) == (1, 0, share)


def test_a_bound_in_a_file(tmp_path, capsys):
    text = "Maximize\n 2 x + y\nSubject To\n x + y <= 2\nBounds\n x <= 0.9999999999\n"
    (path := tmp_path / "m.lp").write_text(text + "Generals\n x\nBinaries\n y\nEnd\n")
    assert main(["solve", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == 3


@pytest.mark.parametrize("digits", [17, 12])
def test_float32_rows_mean_their_decimals(digits):
    def single(tenths):
        return float(f"{float(np.float32(tenths / 10)):.{digits}g}")

    for seed in range(30):
        rng = random.Random(seed)
        most, sense = rng.choice([9, 999]), rng.choice(["==", "<=", ">="])
        tenths, costs = ([rng.randint(low, most) for _ in range(5)] for low in (1, -most))
        limit = sum(rng.sample(tenths, 3))
        lowest = min(
            np.dot(costs, state)
            for state in itertools.product((0, 1), repeat=5)
            if np.sign(np.dot(tenths, state) - limit) in (0, {"<=": -1, ">=": 1}.get(sense))
        )
        cqm = row_of(map(single, tenths), sense, single(limit), costs)
        found = crosscut.CrossingSampler().sample_cqm(cqm, num_threads=1)
        assert list(found.record.energy) == [lowest], seed
        assert cqm.check_feasible(found.first.sample), seed


@pytest.mark.parametrize(
    ("weights", "limit"),
    [([0.1, 0.2, 0.7], 1 + 2e-8), ([1e6 + 0.25] * 3, 3e6 + 1), ([1e-10, 2e-10, 4e-10], 8e-10)],
)
def test_other_rows_get_no_such_room(weights, limit):
    found = crosscut.CrossingSampler().sample_cqm(row_of(weights, "==", limit, [1, 1, 1]))
    assert found.info["status"] == "infeasible"
    assert json.loads(json.dumps(found.info, allow_nan=False))["lower_bound"] is None


@pytest.mark.parametrize(
    ("third", "most"), [(1 / 3, 3 * 10**8), (0.333333333333, 3000), (float(np.float32(1 / 3)), 30)]
)
@pytest.mark.parametrize("is_stated", [True, False])
def test_an_integer_multiplies_the_noise_of_its_weight(third, most, is_stated):
    x = dimod.Integer("x", upper_bound=most + 1 if is_stated else None)
    cqm = dimod.CQM()
    cqm.set_objective(-x)
    cqm.add_constraint(third * x - dimod.Integer("y") == 0)
    cqm.add_constraint(x <= most + 1)
    assert crosscut.CrossingSampler().sample_cqm(cqm).first.sample == {"x": most, "y": most // 3}
