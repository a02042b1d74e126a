"""LP, MPS and OPB as their writers spell them, and the lines on which these disagree."""

import io
import itertools
import json
import logging
import random

import dimod
import highspy
import pulp
import pytest

import crosscut
from crosscut import CrosscutError, FormatError
from crosscut.cli import main
from support import models

WRITERS = models.FIXTURES / "writers"
# Each file is its writer's own output. The optimum is by brute force on what it was given.
OPTIMA = {
    "docplex-range.lp": 4,
    "glpk-constant.lp": -8,
    "glpk-constant.mps": -3,
    "gurobi-fixed.mps": 5,
    "gurobi-keywords.lp": 8,
    "gurobi-lazy.lp": -2.3,
    "gurobi-lazy.mps": -8,
    "gurobi-range.lp": 4,
    "gurobi-range.mps": 4,
    "ommx-square.mps": 6,
    "ortools-keywords.lp": 3,
    "ortools-unlisted.mps": 5,
    "pyomo-constant.mps": 6,
    "scip-maximum.opb": 4.8,
    "scip-quadratic.lp": 6,
    "scip-square.mps": 0.5,
}
KEYWORDS = ["gen", "bin", "end", "st", "min", "max", "bounds", "semi", "sos", "integer", "free"]
# x + 2y, with x + y >= 1
MPS = """NAME t
ROWS
 N obj
 G c
COLUMNS
 x obj 1 c 1
 y obj 2 c 1
RHS
 R c 1
BOUNDS
 BV B x
 BV B y
ENDATA
"""
LP = "Minimize\n obj: x + 2 y\nSubject To\n c: x + y >= 1\nBinaries\n x y\nEnd\n"
CONSTANT = MPS.replace("R c 1", "R c 1 obj 10")
TRIANGLE = MPS.replace("ENDATA", "QMATRIX\n y x -6\nENDATA")
FREE = MPS.replace(" G c", " L c").replace("BV B y", "FR B y")


@pytest.fixture
def optimum(capsys, tmp_path):
    def optimum(text, *options):
        (path := tmp_path / "model").write_text(text)
        assert main(["solve", str(path), "--json", "--threads", "1", *options]) == 0
        return json.loads(capsys.readouterr().out)["value"]

    return optimum


@pytest.mark.parametrize("name", OPTIMA)
def test_what_each_writer_wrote(name, optimum):
    assert optimum((WRITERS / name).read_text()) == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("name", ["ommx-square.mps", "glpk-constant.mps", "scip-maximum.opb"])
def test_a_writer_is_told_in_a_long_or_pasted_file(name, optimum):
    text = (WRITERS / name).read_text().replace("COLUMNS", "*" * 200_000 + "\nCOLUMNS")
    assert optimum(
        text.replace(" 'MARKER", "\xa0'MARKER").replace("SCIP ", "SCIP\xa0")
    ) == pytest.approx(OPTIMA[name])


def test_odd_names_from_highs_and_pulp(optimum, tmp_path):
    for seed in range(12):
        rng = random.Random(seed)
        names, sign = rng.sample(KEYWORDS, 4), rng.choice([1, -1])
        costs, weights = ([rng.randint(-4, 4) for _ in names] for _ in range(2))
        bounds = [(1, 1), (0, 1), (0, 1), (0, 1)]
        lower, upper = weights[0] - 1, weights[0] + 2
        problem = pulp.LpProblem("n=4,offset=3", sign)
        x = [problem.add_variable(v, *b, "Integer") for v, b in zip(names, bounds, strict=True)]
        problem += pulp.lpDot(costs, x)
        problem += pulp.lpDot(weights, x) >= lower
        problem += pulp.lpDot(weights, x) <= upper
        problem += pulp.lpSum([]) <= 1
        problem.writeLP(str(tmp_path / "pulp.lp"))
        problem.writeMPS(str(tmp_path / "pulp.mps"))

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        for name, bound, cost in zip(names, bounds, costs, strict=True):
            highs.addVariable(*bound, cost, highspy.HighsVarType.kInteger, name)
        highs.addRow(lower, upper, 4, range(4), weights)
        highs.changeObjectiveSense(highspy.ObjSense(sign))
        highs.changeObjectiveOffset(7)
        for suffix in ("lp", "mps"):
            highs.writeModel(str(tmp_path / f"highs.{suffix}"))

        best = sign * min(
            sign * sum(itertools.compress(costs, state))
            for state in itertools.product(*map(set, bounds))
            if lower <= sum(itertools.compress(weights, state)) <= upper
        )
        for suffix in ("lp", "mps"):
            assert optimum((tmp_path / f"pulp.{suffix}").read_text()) == best, seed
            assert optimum((tmp_path / f"highs.{suffix}").read_text()) == best + 7, seed


@pytest.mark.parametrize(
    ("text", "optima"),
    [
        (CONSTANT, {"cplex": -9, "glpk": 11}),
        (TRIANGLE, {"scip8": 0}),
        ("*SENSE:Maximize\n" + MPS, {"pulp3": 3, "pulp4": -1}),
        # SCIP 7 was given 1.5 x + 2.6 y + 0.7 to maximise, and lost the sense.
        ((WRITERS / "scip7-scale.opb").read_text(), {"scip7": -3.4, "scip8": -403}),
    ],
    ids=["constant", "triangle", "sense", "scale"],
)
def test_the_option_settles_what_the_file_leaves_open(text, optima, optimum):
    for dialect, value in optima.items():
        with pytest.raises(FormatError, match=f"--dialect or dialect=.*{dialect}"):
            crosscut.read_cqm(io.StringIO(text))
        assert optimum(text, "--dialect", dialect) == pytest.approx(value)


def test_the_option_in_python():
    square = "ROWS\n N o\nCOLUMNS\n x o 1\nBOUNDS\n BV B x\nQUADOBJ\n x x 4\nENDATA"
    assert crosscut.read(io.StringIO(square)).linear == {"x": 3}
    assert crosscut.read(io.StringIO(square), dialect="ommx").linear == {"x": 5}
    assert crosscut.read_cqm(io.StringIO(CONSTANT), dialect="glpk").objective.offset == 10
    with pytest.raises(CrosscutError, match="unknown dialect 'xpress'"):
        crosscut.read(io.StringIO(square), dialect="xpress")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("* sense=max\n* offset=10\n" + MPS, 13),
        ("* SCIP STATISTICS\n* Problem name : offset=3\n* Obj. offset : 10\n" + MPS, 11),
        ("\\ Model scale=2\n\\Problem name: offset=3\n" + LP, 1),
        ("\\* n=2, offset=3 *\\\n" + LP.replace(" obj", "OBJ"), 1),
        (LP.replace("Bin", "\\* not now *\\ d: x <= 0\nBin"), 1),
        (LP.replace("Bin", "\\* not\n d: x <= 0 *\\\nBin"), 1),
        (LP.replace("Bin", "Lazy Constraints 3\n x <= 0\nBin"), 2),
        (LP.replace("Bin", "Bounds\n x <= 0.9999999999\nBin"), 1),
        ("Maximize\n x\nBounds\n 1e-9 <= x <= 0.9999999999\nGenerals\n x\nEnd", 1),
        (MPS.replace("c 1\n", "c 1 $ a note\n").replace("x", "$x"), 1),
        (MPS.replace("ROWS", "OBJNAME\n obj\nROWS\n N other"), 1),
        (MPS.replace("ROWS", "OBJNAME obj\nROWS\n N other"), 1),
        (MPS.replace(" BV B y", " LO B y 1\n BV B y"), 2),
        (CONSTANT.replace("ROWS", "OBJSENSE MIN\nROWS"), -9),  # so it is not GLPK's
        ("* sense=max\n" + FREE, 2),
        ("* scale=-1\n" + FREE, -2),
        (FREE.replace(" L c", " E c").replace("y obj 2 c 1", "y obj 2 c -4"), -0.5),
    ],
    ids=itertools.count(),
)
def test_comments_and_bounds(text, value, optimum):
    assert optimum(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MPS.replace("ROWS", "OBJNAME c\nROWS"), "no row of the kind N"),
        (MPS.replace(" y obj", " *y obj"), "a comment or a column"),
        (MPS.replace("ENDATA", "QMATRIX\n x y 1\n y x 2\nENDATA"), "'x' and 'y' differ"),
        ("Max\nx + gen\nBounds\nx <= 1\nBin\nx\ngen\nEnd", "may be a heading or the variable"),
        ("\\ sense=max\n" + LP, "contradicts"),
    ],
    ids=itertools.count(),
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        crosscut.read_cqm(io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "label"),
    [
        (FREE, "y"),  # it is unbounded
        (FREE.replace(" L c", " G c").replace("FR B y", "UP B y 5"), "y"),
        (LP.replace(">= 1", "+ stock = 1\nBounds\n stock <= 1"), "stock"),
        (LP.replace(">= 1", "+ Rgc = 1\n Rgc + x <= 1\nBounds\n Rgc <= 1"), "Rgc"),
    ],
    ids=itertools.count(),
)
def test_a_users_continuous_variable_stays(text, label):
    assert crosscut.read_cqm(io.StringIO(text)).vartype(label) is dimod.REAL


def test_scips_quadratic_objective_is_a_binary_quadratic_model():
    text = "Minimize\n z\nSubject To\n z + 3 a + [ -4 a * b ] >= 5\nBounds\n z free\nBin\n a b\nEnd"
    assert crosscut.read(io.StringIO(text)) == dimod.BQM({"a": -3}, {("a", "b"): 4}, 5, "BINARY")


def test_glpks_missing_sense_gets_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        crosscut.read_cqm(WRITERS / "glpk-constant.mps")
    assert "without --maximise" in caplog.text
