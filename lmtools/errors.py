"""The errors that a user can mend. Anything else that escapes is a bug."""

import os


class LmtoolsError(Exception):
    """Bad input, or a step that could not finish. The message names the cause and the remedy."""


class UsageError(LmtoolsError, ValueError):
    """Settings that are out of range or contradict each other."""


def input_error(source: object, line: int | None, message: str) -> LmtoolsError:
    """An error that starts with `file:line:`, as editors and compilers write it."""
    name = os.fspath(source) if isinstance(source, os.PathLike) else str(source)
    place = name if line is None else f"{name}:{line}"
    return LmtoolsError(f"{place}: {message}")
