"""Running tasks on dask.distributed. They pass file names, so all machines must share the temporary folder."""

import logging
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, TypeVar

from lmtools.errors import LmtoolsError
from lmtools.version import __version__

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_SECONDS_TO_CONNECT = 10
_log = logging.getLogger(__name__)


def _run(version: str, folder: Path, task: bytes, item: bytes) -> Any:
    if version != __version__:
        raise LmtoolsError(
            f"a worker has lmtools {__version__}, and this is {version}; install the same version"
        )
    if not folder.is_dir():
        raise LmtoolsError(f"a worker cannot see {folder}; give a --temp-dir on storage that all share")
    return pickle.loads(task)(pickle.loads(item))


class Cluster:
    def __init__(self, address: str, folder: Path) -> None:
        try:
            import distributed
        except ImportError:
            raise LmtoolsError("--scheduler needs the extra `cluster`: pip install '.[cluster]'") from None
        self._dask: Any = distributed
        self._folder = folder
        try:
            self._client = self._dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise LmtoolsError(
                f"no scheduler answers at {address} ({error}); start `dask scheduler`"
            ) from None
        if not self._client.nthreads():
            _log.warning("the scheduler has no workers yet; waiting for `dask worker %s`", address)

    def close(self) -> None:
        self._client.close()

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """The task's result for each item, in order. Tasks must be pure, since dask reruns those of a lost worker."""
        pending: deque[Any] = deque()
        try:
            # Pickling stops dask from searching it for futures. As a future, it is sent once and survives a worker.
            shared = self._client.submit(bytes, pickle.dumps(task), pure=False)
            for item in items:
                arguments = (__version__, self._folder, shared, pickle.dumps(item))
                pending.append(self._client.submit(_run, *arguments, pure=False))
                # Asked each time, since a queueing system's workers arrive one by one.
                while len(pending) > 2 * sum(self._client.nthreads().values()):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except self._dask.KilledWorker:
            raise LmtoolsError("workers keep being killed on one task; give each more memory") from None
        except (CancelledError, self._dask.comm.CommClosedError) as error:
            raise LmtoolsError(f"the scheduler was lost ({error}); run again to resume") from None
