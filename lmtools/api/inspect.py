"""`inspect`."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lmtools.corpus.inputs import InputFile, Inputs, input_files, warn_of_notes
from lmtools.gaps.annotation import as_tokens
from lmtools.gaps.labels import document_ends
from lmtools.gaps.methods import Method, fill_gaps
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import COMMA, SENTENCE_END, START, Words
from lmtools.pipeline.analysed import analyse_corpus
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings

_SAMPLE_LINES, _SAMPLE_WORDS = 3, 30


@dataclass(frozen=True)
class FileReport:
    """`words` leaves out fillers. `pauses` are those inside documents. `dropped` counts by reason."""

    path: str
    format: str
    encoding: str
    documents: int
    words: int
    pauses: int
    fillers: int
    dropped: dict[str, int]
    lines: list[str]


@dataclass(frozen=True)
class Agreement:
    """Counts of the gaps inside spoken documents, as in section 2 of Ohta et al."""

    pauses: int
    commas: int
    sentence_ends: int
    pauses_at_commas: int
    pauses_at_sentence_ends: int


@dataclass(frozen=True)
class Inspection(Result):
    """`agreement` is None unless spoken files have both pauses and punctuation."""

    files: list[FileReport]
    documents: int
    words: int
    pauses: int
    fillers: int
    dropped: dict[str, int]
    agreement: Agreement | None


def _inner_gaps(words: Words) -> Words:
    inside = (words.ids != START) & ~document_ends(words.ids)
    return Words(words.entries, words.ids[inside], words.flags[inside], words.pauses[inside])


def _coincidences(words: Words) -> Counter[str]:
    gaps = _inner_gaps(words.without_fillers()[0])
    paused, ends = gaps.pauses >= 0.5, gaps.flags & SENTENCE_END > 0
    commas = (gaps.flags & COMMA > 0) & ~ends
    kinds = {
        "pauses": paused,
        "commas": commas,
        "sentence_ends": ends,
        "pauses_at_commas": paused & commas,
        "pauses_at_sentence_ends": paused & ends,
    }
    return Counter({name: int(found.sum()) for name, found in kinds.items()})


def _first_lines(words: Words, settings: Settings) -> list[str]:
    start = words.part(slice(5000))
    # Only the file's own pauses are shown, and 。 is not one.
    gaps = fill_gaps(replace(start, flags=np.zeros_like(start.flags)), Method.of(settings, spoken=True))
    lines = [line.split() for line in as_tokens(gaps, 0, len(gaps.ids)).split("\n")[:-1][:_SAMPLE_LINES]]
    return [" ".join(line[:_SAMPLE_WORDS]) + " …" * (len(line) > _SAMPLE_WORDS) for line in lines]


def _report(file: InputFile, settings: Settings, workspace: Workspace, agreement: Counter[str]) -> FileReport:
    corpus = analyse_corpus([file], settings, workspace, quietly=True)
    pauses = fillers = 0
    lines: list[str] = []
    for stretch in corpus.stretches:
        words = load_words(stretch.shard.path)
        pauses += int((_inner_gaps(words).pauses >= 0.5).sum())
        fillers += int(words.is_filler.sum())
        lines = lines or _first_lines(words, settings)
        agreement.update(_coincidences(words) if stretch.shard.origin.spoken else {})
    counts = corpus.documents, corpus.word_count - fillers, pauses, fillers
    return FileReport(
        str(file.describe()["path"]), file.format, file.encoding, *counts, dict(+file.dropped), lines
    )


def inspect(inputs: Inputs, settings: Settings = DEFAULTS) -> Inspection:
    """What lmtools detects in each file, what it counts and drops there, and the first lines as it sees them."""
    settings, files = replace(settings, pauses="marked", fillers="marked"), input_files(inputs)
    found: Counter[str] = Counter()
    with Workspace(settings) as workspace:
        reports = [_report(file, settings, workspace, found) for file in track(files, "Reading", len(files))]
    warn_of_notes(files)
    totals = {
        name: sum(getattr(r, name) for r in reports) for name in ("documents", "words", "pauses", "fillers")
    }
    # A few stray marks do not make a corpus punctuated.
    has_both = 0 < found["pauses"] < 100 * (found["commas"] + found["sentence_ends"])
    dropped = dict(sum((file.dropped for file in files), Counter[str]()))
    return Inspection(reports, **totals, dropped=dropped, agreement=Agreement(**found) if has_both else None)
