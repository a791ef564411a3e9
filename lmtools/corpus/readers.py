"""The formats, and choosing one for a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from lmtools.corpus.document import Passage
from lmtools.corpus.formats import elan_export, text, tokens, transcript
from lmtools.corpus.source import Source
from lmtools.errors import UsageError


@dataclass(frozen=True)
class Format:
    """`spoken` formats carry their own pauses and fillers, which are then used by default."""

    name: str
    recognise: Callable[[Source], bool]
    read: Callable[[Source], Iterator[Passage]]
    spoken: bool


# Detection takes the first that recognises a file.
FORMATS = (
    Format("elan-tab", elan_export.recognise, elan_export.read, spoken=True),
    Format("transcript", transcript.recognise, transcript.read, spoken=True),
    Format("tokens", tokens.recognise, tokens.read, spoken=True),
    Format("text", text.recognise, text.read, spoken=False),
)


def choose_format(source: Source) -> Format:
    asked = source.settings.format
    for candidate in FORMATS:
        if candidate.name == asked if asked else candidate.recognise(source):
            return candidate
    raise UsageError(f"--format must be one of {', '.join(sorted(f.name for f in FORMATS))}, not {asked}")
