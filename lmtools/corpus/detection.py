"""The formats, and choosing one for a file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from lmtools.corpus import records
from lmtools.corpus.document import Passage
from lmtools.corpus.formats import (
    cejc,
    csj_sdb,
    csj_trn,
    csj_xml,
    csv_records,
    ctm,
    diet,
    elan,
    elan_export,
    json_records,
    kaldi_text,
    minutes,
    text,
    textgrid,
    timed_table,
    tokens,
    transcript,
    whisper,
)  # fmt: skip
from lmtools.corpus.source import Source
from lmtools.errors import UsageError


class Reader(Protocol):
    def recognise(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Iterator[Passage]: ...


@dataclass(frozen=True)
class Format:
    """A spoken file carries its own pauses and fillers, which are then used by default."""

    name: str
    reader: Reader
    is_spoken: Callable[[Source], bool] = lambda source: True


def _written(source: Source) -> bool:
    return False


# Detection takes the first that recognises a file.
FORMATS = (
    Format("eaf", elan),
    Format("csj-xml", csj_xml),
    Format("textgrid", textgrid),
    Format("diet", diet, _written),
    Format("whisper", whisper),
    Format("jsonl", json_records, records.is_spoken),
    Format("csj-trn", csj_trn),
    Format("csj-sdb", csj_sdb),
    Format("cejc", cejc),
    Format("timed", timed_table),
    Format("ctm", ctm),
    Format("elan-tab", elan_export),
    Format("csv", csv_records, records.is_spoken),
    Format("kaldi", kaldi_text),
    Format("minutes", minutes, _written),
    Format("transcript", transcript),
    Format("tokens", tokens),
    Format("text", text, _written),
)
# Read as words, these would give a model of their markup. Each must hold for most of the first lines.
_NOT_PLAIN = {
    "a table of times that no reader knows": re.compile(
        r'(?:^|[\t,;])"?[0-9:]+[.,][0-9]+"?[\t,;].*[0-9][.,][0-9]+"?[\t,;]'
    ),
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
    start, lines = source.head.lstrip()[:20].lower(), source.first_lines(20)
    kinds = [kind for opening, kind in _NOT_CORPORA.items() if start.startswith(opening)]
    kinds += [
        kind
        for kind, sign in _NOT_PLAIN.items()
        if 0 < len(lines) <= 2 * sum(map(bool, map(sign.search, lines)))
    ]
    return kinds[0] if kinds else None


def choose_format(source: Source) -> Format:
    if asked := source.options.format:
        if found := next((form for form in FORMATS if form.name == asked), None):
            return found
        raise UsageError(f"--format must be one of {', '.join(sorted(f.name for f in FORMATS))}, not {asked}")
    found = next(form for form in FORMATS if form.reader.recognise(source))
    if found.name in ("transcript", "tokens", "text") and (kind := _mistaken_for_plain(source)):
        raise source.error(1, f"looks like {kind}; save it in a form of docs/inputs.md, or name a --format")
    return found
