"""Caching a function's value for each word type. Every shard has mostly the same types."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from lmtools.runtime.native import Array

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")
_MAX_ENTRIES = 1 << 17


class Memo(dict[_Key, _Value]):
    """Like lru_cache, but a hit is one plain lookup. It starts afresh when it is full."""

    def __init__(self, function: Callable[[_Key], _Value]) -> None:
        super().__init__()
        self._function = function

    def __missing__(self, key: _Key) -> _Value:
        if len(self) >= _MAX_ENTRIES:
            self.clear()
        value = self[key] = self._function(key)
        return value

    def each(self, keys: Iterable[_Key]) -> list[_Value]:
        return list(map(self.__getitem__, keys))

    def array(self, keys: Iterable[_Key]) -> Array:
        return np.fromiter(map(self.__getitem__, keys), np.int64)
