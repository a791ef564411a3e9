"""Count files among the inputs. They skip the stages before counting."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lmtools.corpus.documents.kinds import kind_named
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.text_file import BLOCK_BYTES
from lmtools.counts import srilm_reading
from lmtools.counts.partitions import PARTITION_ROWS
from lmtools.counts.store import CountFile, open_counts, write_counts
from lmtools.counts.table import ONE
from lmtools.counts.vocabulary import WordStatistics
from lmtools.errors import input_error
from lmtools.inputs.files import InputFile
from lmtools.ngram.assumptions import unit_of
from lmtools.runtime.archive import is_archive, manifest_of
from lmtools.runtime.compression import DECOMPRESSION_ERRORS, decompressed
from lmtools.runtime.files import can_read_twice, write_pieces
from lmtools.runtime.sources import Input, is_file, name_of, open_input
from lmtools.runtime.workspace import Workspace
from lmtools.settings import SentenceEnd
from lmtools.symbols import EOS_ID, MARKERS, is_filler

SRILM = "srilm"


class CountFileOptions(NamedTuple):
    """How to read SRILM's counts, which do not record their settings. `order` is the highest order wanted."""

    reading: ReadOptions
    order: int | None
    sentence_end: SentenceEnd | None


class StoredCounts(NamedTuple):
    """A count file, and the weight that the user gives it. `name` is the user's file, which may be SRILM's."""

    file: CountFile
    weight: float
    name: str
    is_srilm: bool

    @property
    def has_only_means(self) -> bool:
        """Whether the counts are fractions whose distributions had to be guessed."""
        return bool(self.file.settings.get("only_means"))


def _convert(counts: srilm_reading.TextCounts, sentence_end: SentenceEnd | None, path: Path) -> None:
    words, table = counts.words, counts.table
    # Rounded, so that words which are equally frequent still tie for a place in the vocabulary.
    frequencies = np.bincount(table.words[:, -1], table.counts[:, 0] / ONE, len(words)).round(5)
    word_statistics = WordStatistics(dict(zip(words, frequencies.tolist(), strict=True)))
    for marker in MARKERS:
        del word_statistics.frequencies[marker]
    spoken = sum(count for word, count in word_statistics.frequencies.items() if not is_filler(word))
    settings = {"order": table.shape[0], "unit": unit_of(words), "only_means": bool(table.tails.size)}
    about = {
        "settings": settings | ({"sentence_end": sentence_end} if sentence_end else {}),
        "totals": {"documents": round(frequencies[EOS_ID]), "words": round(spoken)},
    }
    parts = (table[start : start + PARTITION_ROWS] for start in range(0, len(table), PARTITION_ROWS))
    write_counts(path, parts, words, word_statistics, about)


def _converted_if_srilm(file: InputFile, options: CountFileOptions, workspace: Workspace) -> str | None:
    """The path of a converted copy if the file has SRILM's counts, or None. A pipe needs --format to say so."""
    is_named = options.reading.format == SRILM
    if not is_named and (options.reading.format or not can_read_twice(file.source)):
        return None
    with Source(file.source, options.reading) as source:
        if not is_named and not srilm_reading.recognise(source):
            return None
        counts = srilm_reading.read_text_counts(source, options.order)
        file.encoding = source.encoding
    path = workspace.new_folder() / "counts"
    _convert(counts, options.sentence_end, path)
    return str(path)


def _plain_copy(path: Input, workspace: Workspace) -> str:
    """The path of an uncompressed file with this content, copied if need be, since each task opens it again."""
    with open_input(path) as stream:
        content = decompressed(stream)
        if content is stream and is_file(path):
            return name_of(path)
        copy = workspace.new_folder() / "counts"
        try:
            write_pieces(copy, iter(partial(content.read, BLOCK_BYTES), b""))
        except DECOMPRESSION_ERRORS as error:
            raise input_error(path, None, f"cannot be unpacked ({error}); make it again") from None
    return str(copy)


def open_count_files(
    files: Sequence[InputFile], options: CountFileOptions, workspace: Workspace
) -> list[StoredCounts]:
    """Open those files that hold counts and have a weight, converting SRILM's, and set their `format`."""
    stored = []
    for file in files:
        is_among_documents = kind_named(file.path) or (
            file.folder and file.folder.has_documents and not manifest_of(file.source)
        )
        if not file.weight or is_among_documents:
            continue
        is_own = is_archive(file.source)
        path = (
            _plain_copy(file.source, workspace) if is_own else _converted_if_srilm(file, options, workspace)
        )
        if path:
            file.format = "counts"
            stored.append(StoredCounts(open_counts(path), file.weight, file.path, is_srilm=not is_own))
    return stored
