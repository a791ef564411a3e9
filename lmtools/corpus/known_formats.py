"""The formats that `--format` names, each with its reader."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from lmtools.corpus import records
from lmtools.corpus.document import Passage
from lmtools.corpus.documents.kinds import KINDS
from lmtools.corpus.formats import (
    aozora,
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
    labelled,
    mecab,
    minutes,
    split,
    stamped,
    subrip,
    substation,
    tagged,
    text,
    textgrid,
    timed_table,
    tokens,
    transcript,
    webvtt,
    whisper,
    whisper_log,
    wikiextractor,
    wrapped,
)
from lmtools.corpus.source import Source


class Reader(Protocol):
    """The interface of each module in `formats`. The module's docstring describes its format."""

    def recognise(self, source: Source) -> bool:
        """Whether the file seems to be in this format, by its name, `head` and `sample`. The file stays unread."""

    def read(self, source: Source) -> Iterator[Passage]:
        """The file's passages. What is left out is counted in `source.dropped`; bad input raises LmtoolsError."""


@dataclass(frozen=True)
class Format:
    """A format and its reader. `has_tiers` and `has_fields` say whether `--tier` and `--field` apply to it.

    `is_spoken` tells whether a file carries its own pauses and fillers, which are then used by default.
    """

    name: str
    reader: Reader
    is_spoken: Callable[[Source], bool] = lambda source: True
    has_tiers: bool = False
    has_fields: bool = False


def _written(source: Source) -> bool:
    return False


# Formats that have no structure but their lines.
PLAIN_FORMATS = (
    Format("wikiextractor", wikiextractor, _written),
    Format("aozora", aozora, _written),
    Format("minutes", minutes, _written),
    Format("transcript", transcript),
    Format("labelled", labelled, _written),
    Format("split", split, _written),
    Format("tokens", tokens),
    Format("wrapped", wrapped, _written),
    Format("text", text, _written),
)
DOCUMENT_FORMATS = tuple(Format(name, kind, _written) for name, kind in KINDS.items())
# Formats in which the user has split the text into words.
SPLIT_FORMATS = ("tokens", "split", "tagged", "mecab")
# Detection takes the first format that recognises a file, unless the file's name says that it is a document.
FORMATS = (
    Format("eaf", elan, has_tiers=True),
    Format("csj-xml", csj_xml, has_tiers=True),
    Format("textgrid", textgrid, has_tiers=True),
    *(fmt for fmt in DOCUMENT_FORMATS if fmt.name == "ipynb"),
    Format("diet", diet, _written),
    Format("whisper", whisper, whisper.is_spoken, has_tiers=True),
    Format("jsonl", json_records, records.is_spoken, has_fields=True),
    Format("vtt", webvtt, subrip.is_spoken, has_tiers=True),
    Format("srt", subrip, subrip.is_spoken, has_tiers=True),
    Format("ass", substation, substation.is_spoken, has_tiers=True),
    Format("whisper-log", whisper_log, whisper_log.is_spoken, has_tiers=True),
    Format("csj-trn", csj_trn, has_tiers=True),
    Format("csj-sdb", csj_sdb, has_tiers=True),
    Format("cejc", cejc, has_tiers=True, has_fields=True),
    Format("timed", timed_table, timed_table.is_spoken, has_tiers=True, has_fields=True),
    Format("ctm", ctm, has_tiers=True),
    Format("elan-tab", elan_export, has_tiers=True),
    Format("stamped", stamped, _written, has_tiers=True),
    Format("mecab", mecab, _written),
    Format("csv", csv_records, records.is_spoken, has_fields=True),
    Format("kaldi", kaldi_text),
    Format("tagged", tagged, tagged.is_spoken),
    *(fmt for fmt in DOCUMENT_FORMATS if fmt.name != "ipynb"),
    *PLAIN_FORMATS,
)
