import ast
import contextlib
import gzip
import io
import itertools
import json
import math
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest import mock

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut import checker
from crosscut.adapters.options import stoppable
from crosscut.cli import main
from crosscut.solver import policy
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.registry import NAMES
from crosscut.solver.tree.distribution import Subtrees
from support import audit, certificates, graphs, models, searches, transfer, trials
from support.certificates import as_bqm, read, write

SAMPLER = crosscut.CrossingSampler()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.gz"


def test_random_models_verify_on_every_method():
    for seed in range(100):
        trials.certificate_against_brute_force(np.random.default_rng(seed))


def test_changed_models_and_certificates_never_give_a_bound_above_the_optimum():
    for seed in range(50):
        trials.forged_certificate_against_brute_force(np.random.default_rng(seed))


def test_a_cubic_lattice_is_certified_by_the_cycle_program(path):
    bqm = models.glass(graphs.arrays(nx.grid_graph([6] * 3, periodic=True)), 0)
    sampleset = SAMPLER.sample(bqm, certificate=path, seed=0, num_threads=1)
    found = crosscut.verify(bqm, path)
    assert found.optimal
    assert found.energy == pytest.approx(sampleset.first.energy)
    assert sampleset.info["planar_solves"] == 0


def term_holds(term, nodes):
    edges, least = term
    spins = graphs.all_spins(nodes).astype(np.int64)
    return (sum(w * spins[:, u] * spins[:, v] for u, v, w in edges) >= least).all()


def test_whatever_terms_are_accepted_hold_for_all_spins():
    accepted, rng = 0, np.random.default_rng(0)
    for _ in range(500):
        walk = rng.integers(4, size=rng.integers(1, 6)).tolist()
        ends = np.c_[walk, np.roll(walk, 1) + (rng.random(len(walk)) < 0.1)]
        edges = np.c_[ends, rng.choice([-1, 1, 1, -1, 0, 2], len(walk))].tolist()
        rows = rng.integers(-2, 3, (2, len(walk))).tolist()
        for make, arguments in (
            (checker.cycle_term, (int(rng.integers(-1, 3)), edges)),
            (checker.square_term, (walk, rows, rng.integers(-1, 4, 2).tolist())),
        ):
            try:
                term = make(*arguments)
            except checker.Refusal:
                continue
            assert term_holds(term, 5)
            accepted += 1
    assert accepted > 300


@pytest.mark.parametrize("top", [1, 127, 2**15, 2**55])
def test_the_checkers_elimination_is_exact_at_the_edge_of_its_integers(top):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        n, ends = graphs.random_graph(8, 16, rng)
        weight = (rng.multinomial(top, np.ones(16) / 16) + (np.arange(16) < seed % 2)) * (
            rng.choice([-1, 1], 16) if seed % 3 else 1
        )
        truth = int(graphs.all_energies(n, ends, weight)[0])
        triples, step = np.c_[ends, weight].tolist(), {"order": rng.permutation(n).tolist()}
        assert checker.eliminate(checker.new_claim(triples, truth), step) == []
        with pytest.raises(checker.Refusal, match="1 too low"):
            checker.eliminate(checker.new_claim(triples, truth + 1), step)


def test_wherever_the_time_runs_out_the_bound_returned_is_certified(path):
    graph = transfer.strip(7, 4, 0, 1, 3)
    bqm, truth, bounds = as_bqm(graph), transfer.lowest_energies(graph)[0], set()
    for look in itertools.count(1, 2):
        with stoppable() as clock:
            clock.stop(look)
            info = SAMPLER.sample(
                bqm, method="crossings", time_limit=1e6, certificate=path, num_threads=1, seed=0
            ).info
        found = crosscut.verify(bqm, path)
        assert (found.lower_bound, found.optimal) == (info["lower_bound"], info["optimal"])
        assert found.lower_bound <= truth <= found.energy
        bounds.add(found.lower_bound)
        if found.optimal:
            break
    assert len(bounds) > 2
    assert max(bounds) == truth


def test_a_proof_that_there_is_no_time_to_write_leaves_the_trivial_bound(path, monkeypatch, caplog):
    monkeypatch.setattr("crosscut.adapters.certifying._GRACE", -math.inf)
    bqm = dimod.generators.ran_r(1, 6, seed=0)
    info = SAMPLER.sample(bqm, certificate=path, time_limit=1e6).info
    assert (info["lower_bound"], info["optimal"]) == (-15, False)
    assert crosscut.verify(bqm, path).lower_bound == -15
    assert "before the proof was written" in caplog.text


@pytest.mark.parametrize("pool", [None, ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("engine", ["crossings", "cycles", "semidefinite"])
def test_a_tree_is_certified_on_threads_and_executors(engine, pool, monkeypatch):
    monkeypatch.setattr(policy, "LEAST_JOB", 1e-3)
    monkeypatch.setattr(policy, "FIRM_GAP", 99)
    monkeypatch.setattr(Subtrees, "would_take", lambda self, tree, turn, run: bool(run.executor))
    monkeypatch.setattr(policy, "FIRST_TREE_TURN", 1e9)
    graph, off = searches.dense(1, 20, 150), frozenset(NAMES) - {engine, "remainders"}
    with pool(2) if pool else contextlib.nullcontext() as executor, searches.weakened():
        run = searches.seeded(threads=2, executor=executor, disabled=off, certifies=True)
        found = ground_state(Task(graph), run)
    assert found.bound == audit.optima(graph)[0]
    certificates.follow(graph, found.bound, certificates.steps(found.reason))


def test_a_search_whose_reasons_outgrow_the_memory_keeps_its_bound(caplog):
    graph, off = searches.dense(1, 24, 250), frozenset(NAMES) - {"crossings"}
    with searches.weakened():
        found = ground_state(
            Task(graph), searches.seeded(memory=2**20, disabled=off, certifies=True)
        )
    assert "exceed memory_limit" in caplog.text
    certificates.follow(graph, found.bound, certificates.steps(found.reason))


def test_the_check_keeps_its_limits_and_tells_its_progress(path, tmp_path, capsys):
    bqm, shares = models.glass(graphs.arrays(nx.complete_graph(22)), 0), []
    SAMPLER.sample(bqm, certificate=path, method="elimination")
    with pytest.raises(TimeoutError, match="could not decide"):
        crosscut.verify(bqm, path, time_limit=0)
    with pytest.raises(crosscut.OutOfReachError, match="too little memory"):
        crosscut.verify(bqm, path, memory_limit="1MiB")
    assert crosscut.verify(bqm, path, progress=shares.append).optimal
    assert shares[-1] == 1
    crosscut.write(bqm, model := str(tmp_path / "m.json"))
    assert main(["verify", model, str(path), "--time-limit", "0"]) == 3
    assert "could not decide" in capsys.readouterr().err


def test_methods_without_a_rule_are_off_and_the_log_says_so(path):
    SAMPLER.sample_ising({}, {(0, 1): 1}, certificate=path, log=(log := io.StringIO()))
    assert "(enumeration, leaves, low-rank, squares have no rule" in log.getvalue()
    with pytest.raises(crosscut.CrosscutError, match="writes no certificate"):
        SAMPLER.sample_ising({}, {(0, 1): 1}, certificate=path, method="splits")


def test_a_cut_with_fixed_edges_is_certified_for_those_edges_only(path):
    graph, ties = nx.petersen_graph(), {"cut": [(0, 1)], "uncut": [(1, 2), (2, 3)]}
    assert crosscut.max_cut(graph, **ties, certificate=path).value == 11
    assert crosscut.verify(graph, path, **ties) == crosscut.Verified(-11, -11, 0, True)
    with pytest.raises(crosscut.CertificateError, match="step 1"):
        crosscut.verify(graph, path)


def test_validate_certifies_its_ground_energy(path):
    bqm = models.glass(graphs.grid(6, periodic=True), 0, "small")
    report = crosscut.validate(bqm, [dict.fromkeys(bqm.variables, 1)], certificate=path)
    assert crosscut.verify(bqm, path).lower_bound == report.ground_energy


def test_the_order_of_the_variables_and_the_offset_are_the_models_own(path):
    bqm = dimod.BQM({"a": 1, (0, 1): -2}, {("a", 3): 2, (3, (0, 1)): 1}, 0, "BINARY")
    SAMPLER.sample(bqm, certificate=path)
    other = dimod.BQM({3: 0, (0, 1): -2, "a": 1}, bqm.quadratic, 5, "BINARY")
    assert crosscut.verify(other, path) == crosscut.Verified(3, 3, 0, True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda bqm: bqm.add_linear(0, 2.0**-30), "other weights"),
        (lambda bqm: bqm.scale(2), "other weights"),
        (lambda bqm: bqm.add_variable("new"), "other variables"),
        (lambda bqm: bqm.remove_interaction(0, 1), "an edge that the model has not"),
    ],
)
def test_another_model_is_refused(change, words, path):
    SAMPLER.sample(bqm := dimod.generators.ran_r(3, 6, seed=0), certificate=path)
    change(bqm)
    with pytest.raises(crosscut.CertificateError, match=words):
        crosscut.verify(bqm, path)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:-6] + b"\0" * 6, "damaged"),
        (lambda data: gzip.decompress(data), "damaged"),
        (lambda data: b"", "damaged"),
        (lambda data: gzip.compress(b"[" * 10**5 + b"\n"), "damaged"),
        (lambda data: gzip.compress(b'{"format": 1e3}\n'), "no integer"),
        (lambda data: gzip.compress(b" " * 5000), "longer than 4096"),
        (lambda data: data + gzip.compress(b'{"rule":"contract"}\n'), "step 2.*proved already"),
        (lambda data: gzip.compress(gzip.decompress(data).split(b"\n")[0] + b"\n"), "ends before"),
        (
            lambda d: gzip.compress(gzip.decompress(d).replace(b'ion":2', b'ion":3')),
            "versions 1 to 2",
        ),
    ],
)
def test_a_damaged_file_is_refused(damage, words, path, monkeypatch):
    SAMPLER.sample(bqm := dimod.generators.ran_r(3, 6, seed=0), certificate=path)
    path.write_bytes(damage(path.read_bytes()))
    monkeypatch.setattr(checker, "LONGEST_LINE", 4096 if "4096" in words else 2**20)
    with pytest.raises(crosscut.CertificateError, match=words):
        crosscut.verify(bqm, path)


def test_an_order_that_is_too_wide_is_refused_before_any_table_is_filled(path):
    bqm = dimod.generators.ran_r(1, 60, seed=0)
    SAMPLER.sample(bqm, certificate=path, time_limit=0)
    write(path, [read(path)[0], {"rule": "eliminate", "opens": 0, "order": list(range(60))}])
    with pytest.raises(crosscut.CertificateError, match=r"step 1 \(eliminate\).*too wide"):
        crosscut.verify(bqm, path)


def test_a_path_that_cannot_be_written_is_refused_at_once(tmp_path):
    with pytest.raises(crosscut.CrosscutError, match="folder does not exist"):
        SAMPLER.sample(dimod.generators.ran_r(1, 200), certificate=tmp_path / "no" / "proof.gz")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("bond", [1, 0.1])
@pytest.mark.parametrize("tower", [10**11, 10**15, 10**20, 2**120])
def test_a_file_cannot_declare_its_own_tolerance(tower, bond, vartype, path):
    chain = {(i, i + 1): -bond for i in range(1, 51)}
    bqm = dimod.BQM({}, {(0, 1): -float(tower)} | chain, 0, vartype)
    SAMPLER.sample(bqm, certificate=path)
    assert crosscut.verify(bqm, path).optimal

    # The forger keeps the tower alone, calls the rest rounding, and breaks fifty bonds.
    edges = [[0], [1], [-1]] if vartype == "SPIN" else [[0, 0, 1], [1, 52, 52], [-1] * 3]
    forged = {"edges": edges, "bound": sum(edges[2]), "lowered": False, "rounding": ["ff", "1"]}
    forged["unit"] = [f"{int(float(tower)):x}", "1" if vartype == "SPIN" else "4"]
    forged["spins"] = [1] + [(-1) ** i for i in range(51)]
    write(path, [read(path)[0] | forged, {"rule": "add_terms", "opens": 0, "scale": 1}])
    with contextlib.suppress(crosscut.CertificateError):
        assert not crosscut.verify(bqm, path).optimal


def test_too_little_memory_decides_nothing(path, tmp_path, capsys):
    crosscut.write(bqm := dimod.generators.ran_r(3, 6, seed=0), model := str(tmp_path / "m.txt"))
    SAMPLER.sample(bqm, certificate=path)
    with mock.patch.object(checker.Claim, "strengths", side_effect=MemoryError):
        with pytest.raises(crosscut.OutOfReachError, match="could not decide"):
            crosscut.verify(bqm, path)
        assert main(["verify", model, str(path)]) == checker.main("ising", model, str(path)) == 2
    assert capsys.readouterr().err.count("could not decide") == 2


@pytest.mark.parametrize("kind", checker.KINDS)
def test_the_checker_reads_the_edge_lists_that_crosscut_writes(kind, path, tmp_path):
    rng = np.random.default_rng(0)
    suffixes = {"maxcut": [".rudy"], "qubo-symmetric": [".qs", ".mc"]}.get(kind, [])
    labellings = [range(6), range(1, 7), range(3, 15, 2), ["a", "é", "x_1", "b#", 7, "z"]]
    for labels, suffix in itertools.product(labellings, [".txt", ".txt.xz", *suffixes]):
        if suffix in suffixes and labels not in labellings[:2]:
            continue
        bqm = dimod.BQM(dict.fromkeys(labels, 0), {}, 0.25, "BINARY" if "qubo" in kind else "SPIN")
        for u, v in itertools.combinations(labels[1:], 2):
            bqm.add_quadratic(
                u, v, rng.integers(-99, 99) / 64 if kind == "maxcut" else rng.normal()
            )
        bqm.add_linear(labels[1], 0 if kind == "maxcut" else 0.1)
        crosscut.write(bqm, model := str(tmp_path / f"model{suffix}"), kind)
        SAMPLER.sample(bqm, certificate=path)
        found = checker.check(checker.read_model(kind, model), path)
        assert found.optimal
        assert found.energy == models.exact_energies(bqm)[0]


@pytest.mark.parametrize("text", ["# scale=2\n0 1 1", "# vartype=BINARY\n0 1 1", "0 1 nan", "{}"])
def test_a_model_that_the_checker_cannot_read_is_no_false_proof(text, path, tmp_path, capsys):
    SAMPLER.sample_ising({}, {(0, 1): 1}, certificate=path)
    (model := tmp_path / "model.txt").write_text(text)
    assert checker.main("ising", str(model), str(path)) == 2
    assert "model.txt" in capsys.readouterr().err


def stored_program():
    cqm, x = dimod.ConstrainedQuadraticModel(), list(dimod.Binaries(range(8)))
    cqm.set_objective(-sum((3 + v % 4) * x[v] + x[v] * x[v - 1] for v in range(8)))
    cqm.add_constraint(sum((0.4 + v / 10) * x[v] for v in range(8)) <= 2.55)
    return cqm


def test_the_stored_certificate_of_a_program_verifies():
    truth = dimod.ExactCQMSolver().sample_cqm(stored_program()).filter(lambda row: row.is_feasible)
    found = crosscut.verify(stored_program(), models.FIXTURES / "certificate-v2-program.jsonl.gz")
    assert found == crosscut.Verified(truth.first.energy, truth.first.energy, 0, True)


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_certificate_verifies(version):
    stored = models.FIXTURES / f"certificate-v{version}.jsonl.gz"
    assert crosscut.verify(nx.petersen_graph(), stored) == crosscut.Verified(-12, -12, 0, True)


def test_the_commands_and_a_copy_of_the_checker(path, tmp_path, capsys):
    model, lines = tmp_path / "petersen.txt", nx.petersen_graph().edges
    model.write_text("10 15\n" + "".join(f"{u + 1} {v + 1} 1\n" for u, v in lines))
    assert main(["solve", str(model), "--as", "maxcut", "--certificate", str(path)]) == 0
    capsys.readouterr()
    assert main(["verify", str(model), str(path), "--as", "maxcut", "--json"]) == 0
    assert json.loads(capsys.readouterr().out).items() >= {"value": 12, "bound": 12}.items()
    copy = shutil.copy(checker.__file__, tmp_path)
    command = [sys.executable, copy, "maxcut", model, path]
    assert "lower_bound -12\n" in subprocess.run(command, capture_output=True, text=True).stdout

    header, *steps = read(path)
    write(path, [header | {"bound": header["bound"] + 2}, *steps])
    assert main(["verify", str(model), str(path), "--as", "maxcut"]) == 4
    assert "step 1" in capsys.readouterr().err
    assert main(["solve", str(model), "--as", "maxcut", "--certificate", str(model)]) == 2


def test_the_checker_imports_the_standard_library_and_numpy_alone():
    with open(checker.__file__) as source:
        nodes = list(ast.walk(ast.parse(source.read())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}
