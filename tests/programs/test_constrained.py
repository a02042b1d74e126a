import io
import itertools
import json
import random

import dimod
import highspy
import pytest

import crosscut
from crosscut.adapters.ocean.constrained import program_of_cqm
from crosscut.adapters.programs import program
from crosscut.adapters.programs.solving import solve_program
from crosscut.cli import main
from crosscut.solver.ground_state import METHODS
from support import programs
from support.time_outs import interrupted_runs

LP, MPS, OPB = (programs.FILES[name] for name in ("lp", "mps", "opb"))


def random_cqm(seed, kinds=(dimod.Binary, dimod.Spin)):
    rng, cqm = random.Random(seed), dimod.ConstrainedQuadraticModel()
    variables = [rng.choice(kinds)(f"v{i}") for i in range(rng.randint(3, 6))]

    def expression(products):
        total = sum(rng.randint(-3, 3) * v for v in rng.sample(variables, 3)) + rng.randint(-1, 1)
        for _ in range(products):
            u, v = rng.sample(variables, 2)
            total = total + rng.randint(-3, 3) * u * v
        return total

    cqm.set_objective(expression(4))
    for k in range(rng.randint(1, 3)):
        sense = rng.choice(["<=", ">=", "=="])
        cqm.add_constraint(expression(rng.randint(0, 2)), sense, rng.randint(-2, 2), f"c{k}")
    return cqm


def feasible_energies(cqm):
    found = dimod.ExactCQMSolver().sample_cqm(cqm).record
    return sorted(found.energy[found.is_feasible])


@pytest.fixture
def solve(capsys):
    def solve(path, *options):
        code = main(["solve", str(path), "--json", *options])
        return code, json.loads(capsys.readouterr().out)

    return solve


def test_random_constrained_models_agree_with_brute_force():
    for seed in range(60):
        cqm = random_cqm(seed)
        found, lowest = crosscut.CrossingSampler().sample_cqm(cqm), feasible_energies(cqm)[:1]
        assert found.info["status"] == ("optimal" if lowest else "infeasible"), seed
        assert list(found.filter(lambda row: row.is_feasible).record.energy) == lowest, seed
        assert all(map(cqm.check_feasible, found.samples())), seed
        assert [cqm.objective.energy(sample) for sample in found.samples()] == lowest, seed


def test_what_a_constrained_model_may_not_have():
    sample = crosscut.CrossingSampler().sample_cqm
    cqm = random_cqm(0)
    with pytest.raises(crosscut.CrosscutError, match="num_reads"):
        sample(cqm, num_reads=2)
    for variable, words in [
        (dimod.Integer("count"), "'count' is an integer from 0 to 9.0072e"),
        (dimod.Real("level", upper_bound=7), "'level' is continuous from 0 to 7"),
    ]:
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.set_objective(-variable)
        with pytest.raises(crosscut.CrosscutError, match=words):
            sample(cqm)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_constraints(method):
    for seed in range(6):
        cqm = dimod.generators.random_knapsack(
            4, seed=seed, value_range=(1, 9), weight_range=(1, 4)
        )
        found = crosscut.CrossingSampler().sample_cqm(cqm, method=method, num_threads=1)
        assert (found.info["status"], found.first.energy) == ("optimal", feasible_energies(cqm)[0])


@pytest.mark.parametrize("format", programs.FILES)
def test_one_program_in_each_format(format, solve, tmp_path):
    (path := tmp_path / "model").write_text(programs.FILES[format])
    code, result = solve(path)
    assert (code, result["format"], result["value"], result["bound"]) == (0, format, 10, 10)
    assert result["sample"] in ([1, 0, 1], [1, 1, 0])
    assert feasible_energies(crosscut.read_cqm(path)) == [-10, -10, -9, -8, -7]
    with pytest.raises(crosscut.FormatError, match="has the constraint"):
        crosscut.read(path)


def test_files_that_pulp_and_highs_write(solve, tmp_path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for seed in range(8):
        problem = programs.random_program(seed)
        problem.writeLP(str(tmp_path / "pulp.lp"))
        problem.writeMPS(str(tmp_path / "pulp.mps"))
        problem.writeMPS(str(tmp_path / "sense.mps"), with_objsense=True)
        highs.readModel(str(tmp_path / "pulp.lp"))
        for suffix in ("lp", "mps"):
            highs.writeModel(str(tmp_path / f"highs.{suffix}"))
        expected = programs.highs_value(problem)
        for path in tmp_path.iterdir():
            code, result = solve(path)
            assert code == (5 if expected is None else 0), (seed, path)
            assert result["value"] == pytest.approx(expected), (seed, path)


def test_files_that_dimod_writes():
    for seed in range(8):
        cqm = random_cqm(seed, [dimod.Binary])
        back = crosscut.read_cqm(io.StringIO(dimod.lp.dumps(cqm)))
        assert feasible_energies(back) == feasible_energies(cqm)


def test_ranges_of_each_kind_of_row():
    for kind, width in itertools.product("LGE", (1, -1)):
        text = f"ROWS\n N o\n {kind} r\nCOLUMNS\n a r 1 o 1\n b r 2 o 2\nRHS\n r 1\n"
        text += f"RANGES\n r {width}\n"
        cqm = crosscut.read_cqm(io.StringIO(text + "BOUNDS\n BV a\n BV b\nENDATA"))
        is_below = kind == "L" or (kind, width) == ("E", -1)
        assert feasible_energies(cqm) == ([0, 1] if is_below else [1, 2])


@pytest.mark.parametrize("cost", ["3.000000000000e+00", "-3.000000000000e0"], ids=["3", "4"])
def test_a_maximum_of_either_pulp(cost):
    text = f"*SENSE:Maximize\nROWS\n N o\nCOLUMNS\n a o {cost}\nBOUNDS\n BV B a\nENDATA"
    assert crosscut.read(io.StringIO(text)).linear == {"a": -3}
    with pytest.raises(crosscut.FormatError, match="with_objsense"):
        crosscut.read(io.StringIO(text.replace(cost, "3")))


@pytest.mark.parametrize("rest", ["Bounds\n y = {0}", " y = {0}\nGenerals\n y"])
def test_a_fixed_value_keeps_its_last_digit(rest, solve, tmp_path):
    text = "Maximize\n x\nSubject To\n y - x >= {0}\n" + rest + "\nBinaries\n x\nEnd\n"
    (path := tmp_path / "m.lp").write_text(text.format(2**53 + 1))
    code, result = solve(path)
    assert (code, result["sample"]) == (0, [0, 2**53 + 1])


def test_the_settings_apply_to_a_program(solve, tmp_path):
    (path := tmp_path / "m.opb").write_text(OPB + "* Obj. scale : 0.5\n* Obj. offset : 4\n")
    assert solve(path)[1]["value"] == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LP.replace("=< 1", "=< 1 c"), "line 6: expected the end"),
        (LP.replace("idle: 0 a >= -inf", "if: a = 1 -> b + c <= 1"), "expected the end"),
        (OPB.replace("-2 x2 x3 -1 x1 >= -1;", ""), "promises 3 constraints"),
        (OPB + "[2] +1 x1 >= 1;", "soft"),
        ("max: 3 x1 + 2 x2;\n2 x1 + 3 x2 <= 4;", "lp_solve"),
        (MPS.replace("BV BND c", "SC BND c 1"), "'c' is semi-continuous"),
        (MPS.replace("QUADOBJ", "SOS"), "section 'SOS'"),
        (MPS.replace("RHS pair", "OTHER pair"), "second set"),
        (MPS.replace("a   pair 1", "a   size 1"), "repeated"),
        (MPS.replace("a   pair 1", "a   pear 1"), "line 11: the row 'pear'"),
        ("*SENSE:Minimize\n" + MPS, "contradicts"),
    ],
    ids=lambda text: text[:20],
)
def test_refused_files(text, cause):
    with pytest.raises(crosscut.FormatError, match=cause):
        crosscut.read_cqm(io.StringIO(text))


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_time_out_at_any_look_at_the_clock_leaves_a_true_result(is_wide, monkeypatch):
    monkeypatch.setattr(program, "_BATCH", 2)
    cqm = crosscut.read_cqm(io.StringIO(LP.replace("3 a + 4 b", "3.5 a + 4.25 b")))
    if is_wide:
        n, (a, b) = dimod.Integer("n", upper_bound=9), dimod.Binaries("ab")
        cqm.add_constraint(n + a >= 3)
        cqm.add_constraint(n * b + 2 * n <= 3, weight=0.5)
    energies, statuses = feasible_energies(cqm), []
    for look, run in interrupted_runs():
        found = solve_program(program_of_cqm(cqm), run)
        assert found.bound <= energies[0], look
        assert (
            found.value
            in {"optimal": energies[:1], "feasible": energies, "unknown": [None]}[found.status]
        )
        statuses.append(found.status)
    assert (statuses[:10], statuses[-1]) == (["unknown"] * 10, "optimal")


@pytest.mark.parametrize(("upper", "bound"), [(1, 11), (7, None)])
def test_a_maximum_out_of_time_in_presolve(upper, bound, solve, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "_BATCH", 1)
    text = "Maximize\n 2.5 a - b + 3 z + 5\nSubject To\n z - a <= 0\n z - b <= 0\n"
    (path := tmp_path / "m.lp").write_text(text + f"Bounds\n z <= {upper}\nBinaries\n a b\nEnd")
    code, result = solve(path, "--time-limit", "0")
    assert (code, result["status"], result["bound"]) == (3, "unknown", bound)
