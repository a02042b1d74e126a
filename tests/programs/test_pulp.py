import json
import random
from datetime import timedelta

import dimod
import networkx as nx
import numpy as np
import pulp
import pytest

import crosscut
from support import programs
from support.programs import verdict

OPTIMAL, INFEASIBLE = (True, False, True), (False, True, False)


def bits(count, sense=pulp.LpMaximize):
    problem = pulp.LpProblem("test", sense)
    return problem, [problem.add_variable(f"x{i}", cat="Binary") for i in range(count)]


def agrees_with_highs(seed):
    problem = programs.random_program(seed)
    expected, solver = programs.highs_value(problem), crosscut.PulpSolver(threads=1)
    assert verdict(problem, solver) == (INFEASIBLE if expected is None else OPTIMAL), seed
    if expected is None:
        assert all(v.value() is None for v in problem.variables() if v.name[0] == "z")
    else:
        assert problem.objective.value() == pytest.approx(expected, abs=1e-7), seed
        assert solver.info["bound"] == pytest.approx(expected, abs=1e-5), seed
        assert all(row.valid(1e-9) for row in problem.constraints()), seed
        assert all(row.slack == pytest.approx(-row.value()) for row in problem.constraints())
    return expected is None


def test_random_programs_agree_with_highs():
    assert 10 < sum(map(agrees_with_highs, range(100))) < 60


@pytest.mark.parametrize("cat", ["Binary", "Continuous", "Integer"])
@pytest.mark.parametrize("inequalities", [2, 4])
def test_a_planar_max_cut_is_one_planar_solve(inequalities, cat):
    graph, rng = nx.grid_2d_graph(8, 8), random.Random(1)
    nx.set_edge_attributes(graph, {edge: rng.gauss(0, 1) for edge in graph.edges}, "weight")
    problem = programs.max_cut_program(graph, inequalities, cat)
    solver = crosscut.PulpSolver(method="crossings")
    assert verdict(problem, solver) == OPTIMAL
    assert problem.objective.value() == pytest.approx(crosscut.max_cut(graph).value)
    assert solver.info["planar_solves"] == 1


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_oracles_program_has_the_models_energies(vartype):
    bqm = dimod.generators.uniform(6, vartype, -1, 1, seed=3)
    bqm.add_variable("alone")
    lowest = dimod.ExactSolver().sample(bqm).first.energy
    problem = crosscut.adapters.bqm_to_pulp(bqm)
    assert programs.highs_value(problem) == pytest.approx(lowest)
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    x, values = problem.variablesDict(), sorted(bqm.vartype.value)
    state = {v: values[int(x[f"x{i}"].value())] for i, v in enumerate(bqm.variables)}
    assert [bqm.energy(state), problem.objective.value()] == pytest.approx([lowest] * 2)


@pytest.mark.parametrize("seed", range(4))
def test_a_rounded_row_lets_nothing_pass(seed):
    rng = random.Random(seed)
    weights = [10**9 + rng.randint(0, 50) for _ in range(6)]
    values, capacity = [w - 10**9 for w in weights], 3 * 10**9 + 70
    problem, x = bits(6)
    problem += pulp.lpDot(values, x)
    problem += pulp.lpDot(weights, x) <= capacity
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert problem.objective.value() == programs.knapsack_value(values, weights, capacity)


def test_small_terms_count_beside_large_ones():
    problem, (a, b, c) = bits(3)
    problem += 10**12 * a + (10**12 + 1) * b + 10**12 * c
    problem += a + b + c == 1
    solver = crosscut.PulpSolver()
    assert verdict(problem, solver) == OPTIMAL
    assert (b.value(), solver.info["tolerance"]) == (1, 0)


def test_large_costs_beside_a_long_row():
    problem, x = bits(30)
    problem += pulp.lpSum((10**13 + i) * v for i, v in enumerate(x))
    problem += pulp.lpSum(x) == 3
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert [v.value() for v in x] == [0] * 27 + [1] * 3


def test_a_chain_of_implications_outweighs_any_flip():
    problem, x = bits(12)
    problem += pulp.lpSum(x)
    for i in range(11):
        problem += x[i] - x[i + 1] == 0
    problem += x[0] + x[1] + x[2] <= 2
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert problem.objective.value() == 0


def test_a_time_out_is_not_optimal():
    graph, rng = nx.complete_graph(40), random.Random(1)
    nx.set_edge_attributes(graph, {edge: rng.choice([-1, 1]) for edge in graph.edges}, "weight")
    problem, solver = programs.max_cut_program(graph, 2, "Binary"), crosscut.PulpSolver(timeLimit=0)
    assert verdict(problem, solver) == (False, False, True)
    assert solver.info["bound"] > problem.objective.value()

    problem, x = bits(40)
    problem += pulp.lpSum(x)
    for _ in range(8):
        weights = [rng.randint(1, 99) for _ in x]
        problem += pulp.lpDot(weights, x) == sum(weights[::2])
    solver = solver.copy()
    assert verdict(problem, solver) == (False, False, False)
    assert (x[0].value(), solver.info["bound"]) == (None, 40)


@pytest.mark.parametrize(
    ("upper", "cat", "kind"),
    [(1, "Continuous", "continuous"), (None, "Continuous", "inf")],
)
def test_other_variables_are_refused_by_name(upper, cat, kind):
    problem, (a, b) = bits(2)
    stock = problem.add_variable("stock", 0, upper, cat)
    problem += a + b + stock
    problem += a + b + 2 * stock <= (3 if upper == 1 else 9)
    with pytest.raises(pulp.PulpSolverError, match=f"'stock' is .*{kind}"):
        problem.solve(crosscut.PulpSolver())


def test_an_integer_that_nothing_bounds_is_refused_by_name():
    problem = pulp.LpProblem("test", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, None, "Integer") for name in ("made", "sold"))
    problem += y - x
    problem += y - x <= 1
    with pytest.raises(pulp.PulpSolverError, match="'made' is an integer from 0 to inf"):
        problem.solve(crosscut.PulpSolver())
    problem += x - y <= -2  # each lower bound raises the other, without end
    with pytest.raises(pulp.PulpSolverError, match="'made' is an integer"):
        problem.solve(crosscut.PulpSolver())


def test_bounds_that_rows_or_costs_imply():
    problem = pulp.LpProblem("test", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, None, None, "Integer") for name in "xyz")
    trucks = problem.add_variable("trucks", 0, None, "Integer")
    problem += 3 * x + 2 * y + z - 4 * trucks
    for row in (x <= y, y <= z + 1, 2 * z <= 2001, x >= -5, 7 * trucks >= x + y):
        problem += row
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert [v.value() for v in (x, y, z, trucks)] == [1001, 1001, 1000, 286]


def knapsacks(items, rows):
    rng, (problem, x) = random.Random(1), bits(items)
    weights = [[rng.randint(1, 1000) for _ in x] for _ in range(rows)]
    problem += pulp.lpDot(
        [sum(own) // rows + rng.randint(0, 500) for own in zip(*weights, strict=True)], x
    )
    for own in weights:
        problem += pulp.lpDot(own, x) <= sum(own) // 4
    return problem


@pytest.mark.parametrize("gap", [{"gapRel": 0.1}, {"gapAbs": 5000}, {"options": ["gapRel 0.1"]}])
def test_a_gap_stops_a_search_that_would_not_end(gap, tmp_path):
    problem, solver = (
        knapsacks(250, 30),
        crosscut.PulpSolver(logPath=tmp_path / "log", threads=1, **gap),
    )
    result = problem.solve(solver)
    value, bound = problem.objective.value(), solver.info["bound"]
    assert 0 < bound - value <= gap.get("gapAbs", 0.1 * value)
    assert all(row.valid() for row in problem.constraints())
    assert "30 rows; threads: 1" in (tmp_path / "log").read_text()
    if hasattr(result, "has_solution"):
        assert (result.status_str, result.has_solution, result.best_bound) == (
            "GapLimit",
            True,
            bound,
        )
    else:
        assert (result, problem.sol_status) == (
            pulp.LpStatusNotSolved,
            pulp.LpSolutionIntegerFeasible,
        )


def test_a_warm_start_is_kept_if_it_is_feasible(caplog):
    problem = knapsacks(20, 3)
    best, solver = programs.highs_value(problem), crosscut.PulpSolver(timeLimit=0, warmStart=True)
    for variable in problem.variables():
        variable.varValue = round(variable.varValue) * (1 - 1e-9) or None
    assert verdict(problem, solver)[2]
    assert (problem.objective.value(), caplog.text) == (pytest.approx(best), "")
    for variable in problem.variables():
        variable.setInitialValue(1)
    problem.solve(solver, timeLimit=None)
    assert problem.objective.value() == pytest.approx(best)
    assert "not feasible" in caplog.text


def test_options_come_from_keywords_texts_and_the_call(tmp_path, capsys):
    problem, log = knapsacks(5, 1), tmp_path / "a log"
    solver = crosscut.PulpSolver(threads=1, options=["threads=2", f"logPath {log}"]).copy()
    for keywords, threads in [({}, 2), ({"threads": 3, "msg": True}, 3), ({}, 2)]:
        problem.solve(solver, **keywords)
        assert f"threads: {threads}" in log.read_text()
        assert ("incumbent" in capsys.readouterr().err) == bool(keywords)
    for options, words in [(["cuts on"], "unknown option 'cuts'"), ("seed=1", "must be a list")]:
        with pytest.raises(pulp.PulpSolverError, match=words):
            problem.solve(crosscut.PulpSolver(options=options))


def test_the_settings_and_the_statistics_go_into_json(tmp_path):
    solver = crosscut.PulpSolver(
        timeLimit=timedelta(minutes=1),
        logPath=tmp_path / "log",
        threads=np.int64(1),
        seed=np.random.default_rng(1),
    )
    result = knapsacks(5, 1).solve(solver)
    (result if hasattr(result, "toJson") else solver).toJson(tmp_path / "json")
    record = json.loads((tmp_path / "json").read_text())
    record = record.get("solver_options", record)
    assert [record[key] for key in ("timeLimit", "threads", "logPath")] == [
        60,
        1,
        str(tmp_path / "log"),
    ]


def test_no_objective_and_no_relaxation():
    problem, x = bits(3)
    problem += pulp.lpSum(x) == 2
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert sum(v.value() for v in x) == 2
    with pytest.raises(crosscut.CrosscutError, match="relaxation"):
        problem.solve(crosscut.PulpSolver(mip=False))


def test_a_variable_with_a_zero_coefficient_gets_a_value():
    problem, (a, b, c) = bits(3)
    objective = 1 * a
    objective.addterm(b, 0)
    problem += objective
    problem += pulp.lpDot([1, 0], [a, c]) <= 1
    assert verdict(problem, crosscut.PulpSolver()) == OPTIMAL
    assert b.name in [v.name for v in problem.variables()]
    assert all(v.value() in (0, 1) for v in problem.variables())
    assert problem.objective.value() == 1
