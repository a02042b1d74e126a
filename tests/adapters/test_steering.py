"""Starting from a user's states, stopping at a gap or by Ctrl-C, and watching on the way."""

import signal

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.adapters import solving
from crosscut.clock import OutOfTime
from crosscut.solver.lowest.low_states import LowStates
from support import models

SAMPLER = crosscut.CrossingSampler()
HARD = dimod.generators.ran_r(1, 180, seed=0)
QUICK = {"num_threads": 1, "seed": 0, "time_limit": 60}


@pytest.fixture
def default_handler():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_best_initial_state_is_kept_without_any_time(vartype):
    bqm = dimod.generators.gnp_random_bqm(12, 0.9, vartype, random_state=1)
    bqm.add_linear_from((v, -2) for v in range(6))
    every = dimod.ExactSolver().sample(bqm)
    best, other = every.first.sample, next(iter(every.slice(2000, 2001).samples()))
    backwards = dict(reversed(best.items()))
    assert SAMPLER.sample(bqm, time_limit=0).first.sample != best
    for states in (
        [dict(other), backwards],
        backwards,
        every.change_vartype("SPIN", inplace=False),
        np.array([best[v] for v in range(12)]),
    ):
        assert SAMPLER.sample(bqm, time_limit=0, initial_states=states).first.sample == best


def test_an_initial_state_changes_no_optimum():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        bqm = models.random_bqm(rng, weights="small")
        state = {v: int(rng.integers(2)) for v in bqm.variables}
        found = SAMPLER.sample(bqm, initial_states=state, num_reads=3)
        exact = models.exact_energies(bqm)
        assert found.record.energy.tolist() == [exact[i] for i in range(min(3, 2 ** len(state)))]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"initial_states": {"a": 1}}, "initial_states.* lack the variables 'b'"),
        ({"initial_states": {"a": 1, "b": 2}}, "initial_states.* neither a spin nor a bit"),
        ({"gap": -1}, "gap must"),
        ({"gap": np.nan}, "gap must"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        SAMPLER.sample_ising({}, {"ab": 1}, **options)


def test_a_gap_stops_at_its_first_report_and_is_not_optimal():
    bqm, seen = HARD.copy(), []
    bqm.offset = -1e5
    found = SAMPLER.sample(bqm, gap=0.04, progress=seen.append, **QUICK)
    energy, bound = found.first.energy, found.info["lower_bound"]
    assert not found.info["optimal"]
    assert 0 < energy - bound <= 0.04 * abs(energy)
    assert (seen[-1].incumbent, seen[-1].bound) == (energy, bound)
    assert seen[-1].gap == pytest.approx((bound - energy) / energy)
    assert all(earlier.gap > 0.04 for earlier in seen[:-2])


def test_a_state_that_breaks_a_hard_bond_is_not_within_the_gap(monkeypatch):
    """The solver lowers such a bond, so that its own gap is small whatever the state."""
    bqm = dimod.BQM({}, {(0, 1): -1e30, (1, 2): 1, (0, 2): 1}, 0, "SPIN")
    solve = solving.solve

    def stopping_early(task, run, *rest):
        spins = np.array([1, -1, 1, 1], np.int8)
        energy, bound = task.graph.energy(spins), -task.graph.magnitude()
        try:
            run.report(energy, bound)
        except OutOfTime:
            return LowStates(spins[None], np.array([energy]), bound, 0, None)
        return solve(task, run, *rest)

    monkeypatch.setattr(solving, "solve", stopping_early)
    assert SAMPLER.sample(bqm, gap=0.01).first.energy == -1e30


def test_the_gap_of_a_cut_is_about_the_cut():
    seen = []
    graph = nx.gnp_random_graph(90, 0.5, seed=0)
    found = crosscut.max_cut(graph, gap=0.9, progress=seen.append, **QUICK)
    assert found.value < found.upper_bound <= 1.9 * found.value
    assert (found.optimal, seen[-1].incumbent) == (False, found.value)
    assert seen[-1].seconds < 60


def test_a_proof_within_the_gap_is_optimal_and_reported(capsys):
    seen = []
    assert crosscut.max_cut(nx.cycle_graph(5), gap=0.5, progress=seen.append).optimal
    assert [(p.incumbent, p.bound, p.gap) for p in seen] == [(4, 4, 0)]
    assert capsys.readouterr() == ("", "")


def test_an_error_in_the_callable_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        SAMPLER.sample(HARD, progress=lambda _: 1 / 0, **QUICK)


def once(action):
    waiting = [action]
    return lambda _: waiting and waiting.pop()()


def press():
    signal.raise_signal(signal.SIGINT)


def throw():
    raise KeyboardInterrupt


@pytest.mark.usefixtures("default_handler")
@pytest.mark.parametrize("action", [press, throw])
def test_ctrl_c_leaves_the_result_on_the_exception(action):
    with pytest.raises(KeyboardInterrupt) as caught:
        SAMPLER.sample(HARD, num_reads=2, progress=once(action), num_threads=1)
    found = caught.value.result
    assert (len(found), found.info["optimal"]) == (2, False)
    assert found.info["lower_bound"] < found.first.energy == HARD.energy(found.first.sample) < 0
    assert crosscut.max_cut(nx.complete_graph(12)).optimal  # the next call has its own clock


@pytest.mark.usefixtures("default_handler")
def test_ctrl_c_in_max_cut_and_a_second_one():
    graph = nx.gnp_random_graph(90, 0.5, seed=0)
    with pytest.raises(KeyboardInterrupt) as caught:
        crosscut.max_cut(graph, progress=once(press), num_threads=1)
    assert caught.value.result.value == nx.cut_size(graph, caught.value.result.partition[0])
    with pytest.raises(KeyboardInterrupt) as caught:
        crosscut.max_cut(nx.path_graph(3), progress=lambda _: (press(), press()))
    assert caught.value.result is None
