"""Studies on a Dask cluster that loses its parts."""

import logging
import multiprocessing
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import dask
import pytest
from distributed import Client, KilledWorker, LocalCluster

import crosscut
from crosscut.adapters.options import as_executor
from crosscut.physics import Results, Study
from support import measurements

IN_PROCESS = {"processes": False, "dashboard_address": None, "protocol": "inproc://"}


def test_the_neighbours_of_a_deadly_sample_are_not_failed(monkeypatch):
    class OneWorker(Executor):
        """As in Dask, all tasks on a worker are blamed when one of them kills it."""

        def submit(self, work, size, indices):
            queue[future := Future()] = work, size, indices
            return future

    def wait(*_):
        dies = any(deadly & set(indices) for _, _, indices in queue.values())
        for future, (work, *batch) in queue.items():
            future.set_exception(Killed()) if dies else future.set_result(work(*batch))
        done = type("Done", (), {"done": set(queue)})
        queue.clear()
        return done

    Killed = type(KilledWorker.__name__, (Exception,), {})
    queue, deadly = {}, {3, 17, 18}
    monkeypatch.setattr("crosscut.physics.dispatch.wait", wait)
    results = Study("square", [3], 40).run(executor=OneWorker(), workers=2)
    assert (len(results), set(results.failures)) == (40, {(3, i) for i in deadly})


def test_a_study_without_workers_warns_and_waits_for_one():
    class StartWorker(logging.Handler):
        def emit(self, record):
            warnings.append(record.getMessage())
            cluster.scale(1)

    warnings, logger, handler = [], logging.getLogger("crosscut"), StartWorker(logging.WARNING)
    with LocalCluster(n_workers=0, **IN_PROCESS) as cluster, Client(cluster) as client:
        logger.addHandler(handler)
        try:
            assert len(Study("square", [3], 4).run(executor=client)) == 4
        finally:
            logger.removeHandler(handler)
    assert warnings == ["The Dask cluster has no workers; the study waits until one joins."]


def test_a_clients_executor_has_the_clusters_size_and_a_closed_client_is_refused():
    with LocalCluster(n_workers=1, threads_per_worker=37, **IN_PROCESS) as cluster:
        with Client(cluster) as client:
            own = client.get_executor(retries=1)
            assert as_executor(own)[1] == as_executor(client)[1] == 37
            assert len(Study("square", [3], 4).run(executor=own)) == 4
        for executor in client, own:
            with pytest.raises(crosscut.CrosscutError, match="client is closed"):
                Study("square", [3], 4).run(executor=executor)
            with pytest.raises(crosscut.CrosscutError, match="client is closed"):
                crosscut.max_cut([(0, 1)], executor=executor)


def test_an_executor_that_was_shut_down_is_refused():
    (executor := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(crosscut.CrosscutError, match="shut down, after 0 of 4"):
        Study("square", [3], 4).run(executor=executor)


def test_a_study_runs_inside_a_pools_worker():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.apply(Study("square", [4], 3, couplings=1.0).run, kwds={"workers": 2})
    assert results.table["energy"].tolist() == [-24] * 3


def test_a_lost_scheduler_is_an_error_that_keeps_the_samples(tmp_path, monkeypatch):
    def append(journal, rows):
        original(journal, rows)
        cluster.sync(cluster.scheduler.close)

    study, path = Study("square", [3], 30, measurements=[measurements.slow]), tmp_path / "s.jsonl"
    original = crosscut.physics.journal.Journal.append
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        LocalCluster(n_workers=1, threads_per_worker=1, **IN_PROCESS) as cluster,
        Client(cluster) as client,
        monkeypatch.context() as patch,
    ):
        patch.setattr("crosscut.physics.journal.Journal.append", append)
        with pytest.raises(crosscut.CrosscutError, match=r"after \d+ of 30 samples; run") as error:
            study.run(path, executor=client)
        with pytest.raises(crosscut.CrosscutError, match="scheduler"):
            study.run(path, executor=client)
    assert 0 < len(error.value.results) == len(Results.load(path)) < 30
    assert len(study.run(path, workers=1)) == 30
