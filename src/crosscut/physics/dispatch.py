"""Batches of samples on an executor, with few in flight and none lost."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)

from crosscut.errors import CrosscutError, ExecutorLostError
from crosscut.physics.cluster import ClusterWatch
from crosscut.physics.journal import Row

_SECONDS_BETWEEN_LOOKS = 0.2  # at Ctrl-C and the cluster, while no task ends

Batch = tuple[int, list[int]]  # a size, and its samples' indices
Work = Callable[[int, list[int]], list[Row]]


def on_executor(
    work: Work, batches: Iterable[Batch], executor: Executor, in_flight: int
) -> Iterator[list[Row]]:
    """A batch that fails as a whole, as when it kills its worker, is tried sample by sample.

    Dask blames every task on a worker that dies. So a sample has failed only if it fails alone,
    which is tried last, when that holds up nothing else.
    """
    waiting, again, suspects = iter(batches), deque[Batch](), deque[Batch]()
    flying: dict[Future[list[Row]], Batch] = {}
    watch, alone = ClusterWatch(executor), False

    def submit(batch: Batch) -> None:
        try:
            flying[executor.submit(work, *batch)] = batch
        except Exception as error:
            watch.check_connection()
            if type(error) is RuntimeError and "after shutdown" in str(error):
                raise ExecutorLostError("the executor has been shut down") from None
            raise

    try:
        while True:
            while len(flying) < in_flight and (
                batch := again.popleft() if again else next(waiting, None)
            ):
                submit(batch)
            if not flying:
                if not suspects:
                    return
                alone = True
                submit(suspects.popleft())
            done = wait(flying, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done
            if not done:
                watch.check_workers()
            for future in sorted(done, key=Future.cancelled):  # keep what did finish
                size, indices = flying.pop(future)
                if future.cancelled():
                    watch.check_connection()
                    raise ExecutorLostError("the executor has cancelled the study's tasks")
                error = future.exception()
                if error is None:
                    yield future.result()
                elif isinstance(error, BrokenExecutor) or not _is_the_samples_fault(error):
                    watch.check_connection()
                    raise error
                elif alone:
                    yield [failure(size, indices[0], error)]
                else:
                    (again if len(indices) > 1 else suspects).extend((size, [i]) for i in indices)
    finally:
        for future in flying:
            future.cancel()


def on_processes(work: Work, batches: Iterable[Batch], workers: int) -> Iterator[list[Row]]:
    """If a worker dies, the batches in flight run again one sample at a time, to find the cause."""
    waiting = iter(batches)
    unfinished: set[tuple[int, int]] = set()

    def watched() -> Iterator[Batch]:
        for size, indices in waiting:
            unfinished.update((size, index) for index in indices)
            yield size, indices

    while True:
        try:
            with _pool(workers) as pool:
                for rows in on_executor(work, watched(), pool, 2 * workers):
                    unfinished.difference_update((row.size, row.index) for row in rows)
                    yield rows
            return
        except BrokenExecutor:
            suspects = deque(sorted(unfinished))
            unfinished.clear()
        while suspects:
            with _pool(1) as pool:
                if pool.submit(work, suspects[0][0], []).exception():
                    raise CrosscutError(
                        "worker processes cannot start. Run the study under `if __name__ == "
                        '"__main__":`, with its functions in a module, or pass workers=1'
                    )
                while suspects:
                    size, index = suspects.popleft()
                    future = pool.submit(work, size, [index])
                    if error := future.exception():
                        yield [failure(size, index, error)]
                        break
                    yield future.result()


def failure(size: int, index: int, error: BaseException) -> Row:
    return Row(size, index, False, {}, f"{type(error).__name__}: {error}")


def _is_the_samples_fault(error: BaseException) -> bool:
    """The work catches its own errors. Of the rest, only Dask's verdict blames the task."""
    return type(error).__name__ == "KilledWorker"


def _pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, initializer=_serve_parent)


def _serve_parent() -> None:
    """Ctrl-C or the parent's death ends a worker at once, and without a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
