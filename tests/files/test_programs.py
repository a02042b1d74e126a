"""The formats of formulas, of polynomials and of dimod's constrained models."""

import io
import itertools
import json
import random
import zipfile

import dimod
import numpy as np
import pytest

import crosscut
from crosscut.cli import main
from support import program_trials


@pytest.fixture
def solve(capsys, tmp_path):
    def solve(content, *options, name="model"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        main(["solve", str(tmp_path / name), "--json", "--threads", "1", *options])
        result = json.loads(capsys.readouterr().out)
        return result["value"], dict(zip(result["labels"], result["sample"] or (), strict=False))

    return solve


def cost(clauses, sample):
    """None if a hard clause fails."""
    failed = [w for w, own in clauses if not any(sample.get(abs(v), 0) == (v > 0) for v in own)]
    return None if "h" in failed else sum(failed)


@pytest.mark.parametrize("form", ["cnf", "wcnf", "top", "2022"])
def test_formulas_agree_with_brute_force(form, solve):
    for seed in range(10):
        rng, n = random.Random(seed), 4
        weights = {"cnf": [1], "wcnf": [0, 1, 7]}.get(form, ["h", 0, 1, 7, 2**40])
        clauses = [
            (rng.choice(weights), rng.choices([-4, -3, -2, -1, 1, 2, 3, 4], k=length))
            for length in rng.choices(
                range(5 if seed % 3 else 3), [1, 6, 6, 6, 6][: 5 if seed % 3 else 3], k=12
            )
        ]
        top = {"cnf": "p cnf 4 12", "wcnf": "p wcnf 4 12", "top": f"p wcnf 4 12 {2**63}"}
        text = f"c maximise nothing\n{top.get(form, '')}\n"
        for weight, own in clauses:
            front = "" if form == "cnf" else 2**63 if (weight, form) == ("h", "top") else weight
            text += f"{front} {' '.join(map(str, own))} 0\n"
        states = (dict(enumerate(x, 1)) for x in itertools.product((0, 1), repeat=n))
        lowest = min({cost(clauses, state) for state in states} - {None}, default=None)
        value, sample = solve(text, name="formula.wcnf" if form == "2022" else "formula")
        assert value == lowest, seed
        assert lowest is None or cost(clauses, sample) == lowest, seed
        truth = dimod.ExactCQMSolver().sample_cqm(
            crosscut.read_cqm(io.StringIO(text), format="wcnf")
        )
        assert min(truth.record.energy[truth.record.is_feasible], default=None) == lowest, seed


def test_short_soft_clauses_are_a_bqm():
    bqm = crosscut.read(io.StringIO("p cnf 3 2\n1\n-2 0 2 0\n%\n0\n"))
    assert bqm == dimod.BQM({1: 0, 2: 0, 3: 0}, {(1, 2): -1}, 1, "BINARY")


def test_a_cqm_comes_back_whole_and_is_solved_in_its_own_variables(solve):
    for seed in range(20):
        cqm = program_trials.random_cqm(np.random.default_rng(seed))
        data = cqm.to_file(compress=bool(seed % 2)).read()
        back = crosscut.read_cqm(io.BytesIO(data))
        assert back.is_equal(cqm), seed
        assert list(back.constraints) == list(cqm.constraints), seed
        truth = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        value, sample = solve(data)
        assert value == (pytest.approx(truth.first.energy) if len(truth) else None), seed
        if sample:
            assert dimod.SampleSet.from_samples_cqm(sample, cqm).first.energy == pytest.approx(
                value
            )


def test_labels_and_marks_of_a_cqm():
    cqm = dimod.CQM()
    cqm.add_discrete([("x", 1), "y/z", 7], label=("a/b", 2))
    cqm.add_variable("REAL", "r", lower_bound=-1.5, upper_bound=2)
    back = crosscut.read_cqm(cqm.to_file())
    assert back.is_equal(cqm)
    assert (list(back.discrete), back.lower_bound("r")) == ([("a/b", 2)], -1.5)


def test_a_cqm_that_is_damaged_inside_its_archive_is_read_or_refused():
    data, refused = program_trials.random_cqm(np.random.default_rng(4)).to_file().read(), 0
    rng, archive = random.Random(1), zipfile.ZipFile(io.BytesIO(data))
    for _ in range(150):
        files = {name: bytearray(archive.read(name)) for name in archive.namelist()}
        own = rng.choice(list(files.values()))
        own[rng.choice([i for i, byte in enumerate(own) if byte != 32])] = rng.randrange(256)
        with zipfile.ZipFile(stream := io.BytesIO(data[: data.index(b"PK\3\4")]), "a") as damaged:
            for name, content in files.items():
                damaged.writestr(name, bytes(content))
        try:
            crosscut.read_cqm(io.BytesIO(stream.getvalue()))
        except crosscut.FormatError:
            refused += 1
    assert 30 < refused < 150


@pytest.mark.parametrize(
    ("options", "factor"),
    [(["ising"], 1), (["qubo"], 1), (["spinglass"], -1), (["ising", "--maximise"], 1)],
)
def test_terms_of_any_degree(options, factor, solve):
    for seed in range(5):
        terms = program_trials.random_polynomial(np.random.default_rng(seed))
        terms = {tuple(key): weight for key, weight in terms.items()}
        vartype, best = "BINARY" if "qubo" in options else "SPIN", max if options[1:] else min
        signed = {key: weight * (factor if key else 1) for key, weight in terms.items()}
        polynomial = dimod.BinaryPolynomial(signed, vartype)
        expected = best(dimod.ExactPolySolver().sample_poly(polynomial).record.energy)
        listed = [{"c": weight, "ids": key} for key, weight in terms.items()]
        for text, scale in (
            (f"# scale=2\n{terms}", 2),
            (json.dumps({"cost_function": {"terms": listed}}), 1),
        ):
            value, sample = solve(text, "--as", *options)
            assert [value / scale, polynomial.energy(sample)] == pytest.approx([expected] * 2), seed


def test_a_longer_term_needs_a_convention_and_a_model_that_has_one():
    with pytest.raises(crosscut.FormatError, match="maxcut has no terms of three"):
        crosscut.read_cqm(io.StringIO("{(0, 1, 2): 1}"), "maxcut")
    with pytest.raises(crosscut.FormatError, match="degree 3, which no CQM holds"):
        crosscut.read_cqm(io.StringIO("{(0, 1, 2): 1}"), "ising")


def test_longer_products_in_opb(solve):
    text = "* #variable= 4 #constraint= 1\nmin: -5 x1 ~x2 x3 -4 x2 x3 x4 +1 x4;\n-1 x1 x3 ~x4 >= 0;"
    assert solve(text) == (-4, {"x1": 1, "x2": 0, "x3": 1, "x4": 1})


def test_integers_in_a_file_without_constraints(solve):
    text = "Minimize\n - 7 n + [ 2 n ^ 2 + 2 n * m ] / 2\nBounds\n -9 <= n <= 9\n 1 <= m <= 2\n"
    assert solve(text + "Generals\n n m\nEnd") == (-9, {"n": 3, "m": 1})
