"""Sends jobs to a Dask cluster that is already running."""

import asyncio
import concurrent.futures
import socket
import urllib.parse
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cfosr_allocator import InputError
from cfosr_sim.studies.cache import Stamped, run_stamped, source_digest

_PATIENCE_SECONDS = 5
_WORKER_PATIENCE_SECONDS = 10


class Cluster:
    """A connection to a scheduler, which gives a lost worker's jobs to the others."""

    def __init__(self, address: str) -> None:
        self._place = f"scheduler {address}"
        try:
            import distributed
        except ImportError:
            cause = "needs Dask: install the extra cfosr[cluster], or the package `distributed`"
            raise InputError(f"{self._place}: {cause}") from None
        try:
            # Knock first: a client that fails to connect is slow to say so, and leaves a thread.
            socket.create_connection(_host_and_port(address), _PATIENCE_SECONDS).close()
            self._client = distributed.Client(
                address, timeout=_PATIENCE_SECONDS, set_as_default=False
            )
        except OSError as error:
            cause = f"{error.strerror or 'no answer'}; is `dask scheduler` running there?"
            raise InputError(f"{self._place}: {cause}") from None
        except (ValueError, TypeError) as error:
            cause = f"{error}; an address looks like tcp://HOST:8786"
            raise InputError(f"{self._place}: {cause}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_PATIENCE_SECONDS)
        except (TimeoutError, asyncio.TimeoutError):
            self.close()
            cause = f"has no workers; start some with: dask worker {address}"
            raise InputError(f"{self._place}: {cause}") from None

    def close(self) -> None:
        """Disconnect, which also cancels the jobs that are left."""
        self._client.close()

    def run(
        self, function: Callable[[Any], Any], jobs: Sequence[Any]
    ) -> Iterator[tuple[int, Stamped]]:
        """Yield each job's index and answer as it arrives."""
        import distributed

        # Bound to its job, a call is opaque to Dask, which would rebuild tuples and dataclasses.
        calls = [_Call(function, job) for job in jobs]
        if self._client.status != "running":
            raise InputError(f"{self._place}: the connection was lost; run again to resume")
        futures = self._client.map(_Call.make, calls, pure=False)
        indices = {future.key: index for index, future in enumerate(futures)}
        try:
            for future in distributed.as_completed(futures, loop=self._client.loop):
                stamped = future.result()
                if stamped.source != source_digest():
                    raise InputError(f"{self._place}: a worker runs another version of CFoSR")
                yield indices[future.key], stamped
        except (concurrent.futures.CancelledError, distributed.KilledWorker, OSError) as error:
            cause = (
                f"a job or the connection was lost ({type(error).__name__}); run again to resume"
            )
            raise InputError(f"{self._place}: {cause}") from None


def _host_and_port(address: str) -> tuple[str, int]:
    parts = urllib.parse.urlsplit(address if "://" in address else f"tcp://{address}")
    if parts.scheme not in ("tcp", "tls"):
        raise ValueError(f"unknown scheme '{parts.scheme}'")
    if not (parts.hostname and parts.port):
        raise ValueError("the host or the port is missing")
    return parts.hostname, parts.port


class _Call:
    def __init__(self, function: Callable[[Any], Any], job: Any) -> None:
        self._function = function
        self._job = job

    def make(self) -> Stamped:
        return run_stamped(self._function, self._job)
