"""Work on an open file that detection and reading both need, done once."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from lmtools.corpus.source import Source

_Result = TypeVar("_Result")


def once_per_file(work: Callable[[Source], _Result]) -> Callable[[Source], _Result]:
    """A decorator that keeps the result of `work` for each file, until that file is closed."""
    results: dict[Source, _Result] = {}

    @wraps(work)
    def remembered(source: Source) -> _Result:
        if source not in results:
            results[source] = work(source)
            source.callback(results.pop, source)
        return results[source]

    return remembered
