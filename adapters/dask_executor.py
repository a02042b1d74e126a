"""A Dask client as a `concurrent.futures.Executor`."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from typing import Any

from crosscut.errors import CrosscutError, ExecutorLostError


class DaskExecutor(Executor):
    """Each future ends with its task. That of a task lost with the scheduler is cancelled.

    Those of the client's own executor never end if a result dies with its worker before it is
    fetched, and the task then fails.
    """

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        """The options are those of `Client.submit`, such as ``resources``."""
        self._client, self._options = client, options

    def count_threads(self) -> int:
        """Of all the cluster's workers, now."""
        if (status := self._client.status) != "running":
            raise ExecutorLostError(f"the Dask client is {status}, and has no scheduler")
        if self._client.asynchronous:
            raise CrosscutError("the Dask client is asynchronous; pass one that is not")
        try:
            return sum(self._client.nthreads().values())
        except OSError as error:
            raise ExecutorLostError(f"the Dask scheduler does not answer: {error}") from None

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # Identical tasks must not be merged.
        task = self._client.submit(function, *args, **self._options | {"pure": False}, **kwargs)
        return asyncio.run_coroutine_threadsafe(self._fetch(task), self._client.loop.asyncio_loop)

    async def _fetch(self, task: Any) -> Any:
        try:
            return await self._client.gather(task, asynchronous=True)
        except CancelledError:
            raise asyncio.CancelledError from None
        finally:
            task.release()
