"""The registry, its switches and its log."""

import io
import itertools
import re
from collections import Counter
from typing import get_args

import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut import checker
from crosscut.cli import main
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.cycles.program_bound import ProgramBound
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.registry import NAMES
from support import audit, engines, graphs, hardware, models, searches
from support.searches import dense, seeded

SAMPLER = crosscut.CrossingSampler()
KING = models.glass(graphs.arrays(nx.strong_product(*[nx.path_graph(16)] * 2)), 1, "large")


RULES = {
    *checker.RULES,
    "cycles",
    "moats",
    "grams",
    "tables",
    "parts",
    "sides",
    "fix",
    "inverse",
    "rest",
    *("rows", "squares", "limit"),
}
RULES -= {"contract", "tie_dominant"}  # only version 1 has them


def test_random_policies_reach_every_method_and_rule():
    """Floats steer the trials, so on another processor it may take more to reach the rarest."""
    trials = (
        650 * [engines.engines_against_brute_force]
        + 300 * [engines.rows_against_brute_force]
        + 60 * [engines.assignment_against_brute_force]
        + 150 * [engines.suited_against_brute_force]
    )
    reached, wanted = Counter(), {*NAMES, *(f"rule {name}" for name in RULES)}
    for seed, trial in enumerate(8 * trials):
        if seed >= len(trials) and wanted <= set(reached):
            break
        try:
            reached.update(trial(np.random.default_rng(seed)))
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    assert not wanted - set(reached)
    assert reached["proved"] > seed / 2


def test_a_pool_holds_the_lowest_states_below_its_bound():
    ends = Counter()
    for seed in range(100):
        ends.update(engines.reads_against_brute_force(np.random.default_rng(seed)))
    assert ends["proved"] > 20 < ends["open"]


def test_the_audit_knows_the_optima():
    for seed in range(10):
        least, states = audit.optima(graph := dense(seed))
        assert {*(states @ graph.weight)} == {least} == {searches.optimum(graph)}


def test_each_figure_of_the_policy_lies_in_its_range():
    assert {name for name in vars(policy) if name.isupper()} == set(policy.__annotations__)
    for name, annotation in policy.__annotations__.items():
        _, least, most = get_args(annotation)
        assert least <= getattr(policy, name) <= most, name


@pytest.mark.parametrize("num_reads", [1, 3])
def test_elimination_is_off_everywhere(num_reads, monkeypatch):
    bqm = KING if num_reads == 1 else models.glass(graphs.grid(3, 4, periodic=True), 0, "large")
    truth = SAMPLER.sample(bqm, method="elimination", num_reads=num_reads)
    monkeypatch.setattr("crosscut.solver.elimination.plan.Eliminator", None)
    found = SAMPLER.sample(bqm, disable=["elimination"], num_reads=num_reads)
    assert found.info["optimal"]
    assert found.record.energy.tolist() == truth.record.energy.tolist()
    assert "elimination" not in found.info["methods"]


@pytest.mark.parametrize("left", [[], ["annealing"], ["presolve", "persistence", "sides"]])
def test_what_cannot_prove_still_ends_with_a_state_and_a_bound(left):
    found = SAMPLER.sample(KING, disable=set(NAMES) - set(left), seed=0)
    assert not found.info["optimal"]
    assert found.info["lower_bound"] < SAMPLER.sample(KING).first.energy <= found.first.energy


def test_bad_switches_are_refused():
    with pytest.raises(crosscut.CrosscutError, match=r"'magic'; the methods are planar, surface"):
        SAMPLER.sample(KING, disable=["magic"])
    with pytest.raises(crosscut.CrosscutError, match="the one that disable switches off"):
        crosscut.max_cut([(0, 1)], method="elimination", disable="elimination")
    with pytest.raises(TypeError, match="disable"):
        SAMPLER.sample(KING, disable=3)
    with pytest.raises(TypeError, match="log"):
        SAMPLER.sample(KING, log=3)
    with pytest.raises(crosscut.CrosscutError, match="cannot write"):
        SAMPLER.sample(KING, log="no/such/folder")


def test_the_log_credits_each_gain_and_changes_nothing():
    options = {"disable": ["elimination"], "seed": 0, "num_threads": 1}
    found, plain = (
        SAMPLER.sample(KING, log=(log := io.StringIO()), **options),
        SAMPLER.sample(KING, **options),
    )
    assert (found.first, found.info["nodes"]) == (plain.first, plain.info["nodes"])
    lines, table = log.getvalue().split("\n\n")
    assert "256 variables, 930 couplings, 0 fields" in lines
    assert re.search(r"presolve +leaves \d+ nodes and \d+ edges of 256 nodes", lines)
    gains = re.findall(r"s  (\S+) +(\S+) +incumbent (\S+)  bound (\S+)", lines)
    pairs = [(-float(energy), float(bound)) for _, _, energy, bound in gains]
    assert all(a <= c and b <= d for (a, b), (c, d) in itertools.pairwise(pairs))
    assert pairs[-1] == pytest.approx((-found.first.energy, found.first.energy), rel=1e-9)
    for name, _, states, bounds in map(str.split, table.splitlines()[1:]):
        own = [kind for by, kind, _, _ in gains if by == name]
        assert [sum(word in kind for kind in own) for word in ("state", "bound")] == [
            int(states),
            int(bounds),
        ]
    assert "cycles" in table


def test_the_command_line_logs_cuts_and_programs(tmp_path, capsys):
    (path := tmp_path / "m.txt").write_text("3 3\n1 2 1\n2 3 1\n1 3 1\n")
    command = ["solve", str(path), "--as", "maxcut", "--disable", "planar,tables", "--log"]
    assert main(command) == 0
    assert "elimination" in capsys.readouterr().err
    assert main([*command, str(path)]) == 2
    (path := tmp_path / "p.lp").write_text("max\n 2 x + y\nst\n c: x + y <= 1\nbinary\n x y\nend\n")
    assert main(["solve", str(path), "--log", str(tmp_path / "log")]) == 0
    assert "incumbent 2  bound 2" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("steps", [0, 3, 30])
def test_an_engine_without_memory_retires_and_the_others_go_on(steps, threads, monkeypatch, caplog):
    count, ascend = itertools.count(), CycleBound.ascend

    def failing(*arguments):
        for step in ascend(*arguments):
            if next(count) >= steps:
                raise MemoryError
            yield step

    monkeypatch.setattr(CycleBound, "ascend", failing)
    monkeypatch.setattr(ProgramBound, "ascend", None)
    graph, off = dense(1, 18, 120), frozenset(NAMES) - {"crossings"}
    with searches.weakened():
        alone = ground_state(Task(graph), seeded(threads=threads, disabled=off))
        both = ground_state(Task(graph), seeded(threads=threads, disabled=off - {"semidefinite"}))
    assert "'crossings' ran out of memory" in caplog.text
    assert alone.bound < audit.optima(graph)[0] == both.bound
    assert alone.bound > -graph.magnitude() or not steps


def test_tables_beyond_the_memory_limit_are_given_up(caplog):
    graph = hardware.chimera(4, 4, np.random.default_rng(0))
    ground_state(Task(graph), seeded(memory=2**20, disabled=frozenset(NAMES) - {"tables"}))
    assert "its tables exceed memory_limit" in caplog.text


@pytest.mark.parametrize("structure", [graphs.grid(200), graphs.arrays(nx.complete_graph(350))])
def test_no_single_flip_improves_a_state_however_short_the_time(structure):
    bqm = models.glass(structure, 0, "small")
    found = SAMPLER.sample(bqm, time_limit=0)
    spins, couplings = found.record.sample[0], bqm.to_numpy_vectors(found.variables).quadratic
    u, v, weight = couplings
    assert (np.bincount(np.r_[u, v], np.tile(weight * spins[u] * spins[v], 2)) <= 0).all()
