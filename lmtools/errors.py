"""The errors that a user can mend. Anything else that escapes is a bug."""

import os


class LmtoolsError(Exception):
    """Bad input, or a step that could not finish. The message names the cause and the remedy."""


class UsageError(LmtoolsError, ValueError):
    """Settings that are out of range or contradict each other."""


def input_error(path: str | os.PathLike[str], line: int | None, message: str) -> LmtoolsError:
    """An error that starts with `file:line:`, as editors and compilers write it."""
    place = os.fspath(path) if line is None else f"{os.fspath(path)}:{line}"
    return LmtoolsError(f"{place}: {message}")
