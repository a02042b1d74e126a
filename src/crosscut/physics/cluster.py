"""Watches the Dask cluster behind an executor, whose futures do not tell why nothing happens."""

from __future__ import annotations

import logging
import time
from typing import Any

from crosscut.errors import ExecutorLostError

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_COUNTS = 5  # counting the workers is a call to the scheduler


class ClusterWatch:
    """For a Dask client or its executor. For any other it does nothing."""

    def __init__(self, executor: Any) -> None:
        client = getattr(executor, "_client", executor)
        self._client = client if hasattr(client, "nthreads") else None
        self._next_count, self._has_workers = 0.0, True

    def check_connection(self) -> None:
        if self._client is not None and self._client.status != "running":
            raise ExecutorLostError("the connection to the Dask scheduler is lost")

    def check_workers(self) -> None:
        """Having none is no error: they may be waiting in a batch system's queue."""
        self.check_connection()
        if self._client is None or time.monotonic() < self._next_count:
            return
        try:
            has_workers = bool(self._client.nthreads())
        except OSError:
            raise ExecutorLostError("the connection to the Dask scheduler is lost") from None
        if self._has_workers and not has_workers:
            logger.warning("The Dask cluster has no workers; the study waits until one joins.")
        self._has_workers = has_workers
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
