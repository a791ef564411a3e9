"""Regular expressions that are compiled at their first use.

`re` takes milliseconds to compile each range of kanji. For all patterns together that is a quarter of the time that
a command needs to start, and most commands use few of them.
"""

import re
from typing import Any, cast


class _LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern = pattern
        self._flags = flags

    def __getattr__(self, name: str) -> Any:
        """Compile the pattern and store this attribute of it, so that later calls have no overhead."""
        value = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, value)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return re.compile, (self.pattern, self._flags)


def lazy_regex(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """As `re.compile`, for a pattern that is used through its methods, and never given to a function of `re`."""
    return cast(re.Pattern[str], _LazyPattern(pattern, flags))
