"""Choosing a format for a file."""

import re

from lmtools.corpus.known_formats import FORMATS, Format
from lmtools.corpus.source import Source
from lmtools.errors import UsageError

_TIME_CELL = r'(?:^|[\t,;])"?[0-9:]+[.,][0-9]+"?[\t,;]'
_END_OF_TIME_CELL = r'[0-9][.,][0-9]+"?[\t,;]'
# Read as words, these would give a model of their markup. Each must hold for most of the first lines.
_NOT_PLAIN = {
    "a table of times that no reader knows": re.compile(f"{_TIME_CELL}.*{_END_OF_TIME_CELL}"),
    "JSON with something else before it": re.compile(r'"\w+": ?["\[{0-9]'),
}
_NOT_CORPORA = {
    "<?xml": "XML of an unknown kind",
    "<!doctype": "HTML or XML",
    "<html": "HTML",
    "\\data\\": "an ARPA model",
    "```": "a Markdown code block",
}


def _mistaken_for_plain(source: Source) -> str | None:
    """What the file looks like, if that is not plain text."""
    start = source.head.lstrip()[:20].lower()
    for opening, kind in _NOT_CORPORA.items():
        if start.startswith(opening):
            return kind
    lines = source.first_lines(20)
    for kind, sign in _NOT_PLAIN.items():
        matching = [line for line in lines if sign.search(line)]
        if lines and 2 * len(matching) >= len(lines):
            return kind
    return None


def _named_format(name: str) -> Format:
    for form in FORMATS:
        if form.name == name:
            return form
    names = ", ".join(sorted(form.name for form in FORMATS))
    raise UsageError(f"--format must be one of {names}, not {name}")


def choose_format(source: Source) -> Format:
    """The format that the user names, or else the first that recognises the file.

    Raises:
        UsageError: No format has that name.
        LmtoolsError: The file would be read as plain text, but looks like markup.
    """
    if source.options.format:
        return _named_format(source.options.format)
    found = next(form for form in FORMATS if form.reader.recognise(source))
    if found.name in ("transcript", "tokens", "text"):
        kind = _mistaken_for_plain(source)
        if kind:
            message = f"looks like {kind}; save it in a form of docs/inputs.md, or name a --format"
            raise source.error(1, message)
    return found
