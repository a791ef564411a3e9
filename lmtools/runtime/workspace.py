"""What one command works with: a temporary folder and workers, both gone when it ends."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import TypeVar

from lmtools.runtime.budget import Budget
from lmtools.runtime.cluster import Cluster
from lmtools.runtime.processes import Processes
from lmtools.runtime.progress import track
from lmtools.runtime.tasks import available_cores, in_order
from lmtools.settings import Settings

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def _shown(results: Iterator[_Result], items: Iterable[object], label: str) -> Iterator[_Result]:
    return track(results, label, len(items) if isinstance(items, Sized) else None) if label else results


class Workspace(ExitStack):
    """In each of the maps, an empty label shows no progress."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.jobs, self.budget = settings.jobs or available_cores(), Budget(settings)
        self._processes: Processes | None = None
        if settings.temp_dir is not None:
            Path(settings.temp_dir).mkdir(parents=True, exist_ok=True)
        with ExitStack() as opening:
            # A cluster's tasks may still be writing when an interrupted command clears the folder.
            temporary = tempfile.TemporaryDirectory(
                None, "lmtools-", settings.temp_dir, bool(settings.scheduler)
            )
            self._root, self._folders = Path(opening.enter_context(temporary)).resolve(), count()
            self.cluster = Cluster(settings.scheduler, self._root) if settings.scheduler else None
            self.enter_context(opening.pop_all())
        if self.cluster:
            self.callback(self.cluster.close)
        self._threads = ThreadPoolExecutor(self.jobs)
        self.callback(self._threads.shutdown, cancel_futures=True)
        self.callback(self.release_processes)
        self.on_success(self.budget.warn_if_passed)

    def on_success(self, action: Callable[[], object]) -> None:
        def finish(failure: object, *_: object) -> None:
            if failure is None:
                action()

        self.push(finish)

    def release_processes(self) -> None:
        """Each holds a dictionary, which the later stages do not need."""
        if self._processes is not None:
            self._processes.close()
        self._processes = None

    def new_folder(self) -> Path:
        folder = self._root / str(next(self._folders))
        folder.mkdir()
        return folder

    def map_here(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str
    ) -> Iterator[_Result]:
        """For array work on what this process holds. Threads run it side by side."""
        fitting = self.budget.tasks(self.jobs)
        window = 2 * fitting if fitting == self.jobs else fitting
        return _shown(in_order(lambda item: self._threads.submit(task, item), items, window), items, label)

    def map(self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str) -> Iterator[_Result]:
        """For array work on files."""
        if self.cluster:
            return _shown(self.cluster.map(task, items), items, label)
        return self.map_here(task, items, label)

    def map_in_processes(
        self, task: Callable[[_Item], _Result], items: Iterable[_Item], label: str
    ) -> Iterator[_Result]:
        """For work that holds Python's lock. Even one process helps, since its dictionary goes with it."""
        if self.cluster:
            return self.map(task, items, label)
        if self._processes is None:
            self._processes = Processes(self.budget.analysers(self.jobs))
        return _shown(self._processes.map(task, items), items, label)
