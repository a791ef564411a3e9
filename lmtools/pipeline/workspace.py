"""What one command works with: a temporary folder and workers, both gone when it ends."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import TypeVar

from lmtools.pipeline.processes import Processes
from lmtools.progress import track
from lmtools.settings import Settings
from lmtools.tasks import available_cores, in_order

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def _shown(results: Iterator[_Result], items: Iterable[object], label: str) -> Iterator[_Result]:
    return track(results, label, len(items) if isinstance(items, Sized) else None) if label else results


class Workspace(ExitStack):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        if settings.temp_dir is not None:
            Path(settings.temp_dir).mkdir(parents=True, exist_ok=True)
        temporary = tempfile.TemporaryDirectory(prefix="lmtools-", dir=settings.temp_dir)
        self._root, self._folders = Path(self.enter_context(temporary)).resolve(), count()
        self.jobs = settings.jobs or available_cores()
        self._threads = ThreadPoolExecutor(self.jobs)
        self.callback(self._threads.shutdown, cancel_futures=True)
        self._processes: Processes | None = None
        self.callback(self.release_processes)

    def release_processes(self) -> None:
        """Each holds a dictionary, which the later stages do not need."""
        if self._processes is not None:
            self._processes.close()
        self._processes = None

    def new_folder(self) -> Path:
        folder = self._root / str(next(self._folders))
        folder.mkdir()
        return folder

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str) -> Iterator[_Result]:
        """For array work, which threads run side by side. An empty label shows no progress."""
        results = in_order(lambda item: self._threads.submit(task, item), items, 2 * self.jobs)
        return _shown(results, items, label)

    def map_in_processes(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str
    ) -> Iterator[_Result]:
        """For work that holds Python's lock."""
        if self.jobs == 1:
            return self.map(task, items, label)
        if self._processes is None:
            self._processes = Processes(self.jobs)
        return _shown(self._processes.map(task, items), items, label)
