"""Text that is scored line by line.

The stages drop empty documents. So a sentinel word is added at the end of each line, and counting the sentinels
afterwards gives every line its number.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lmtools.corpus.detection import read_source
from lmtools.corpus.document import Document, Mark, Part, Passage, SplitDocument
from lmtools.corpus.formats import mecab, tagged
from lmtools.corpus.formats.text import whole_document
from lmtools.corpus.formats.transcript import line_documents
from lmtools.corpus.known_formats import Format
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block
from lmtools.counts.transform import mirrored_markers
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.evaluation.perplexity.token_stream import lay_out
from lmtools.gaps.methods import gaps_of
from lmtools.morphology.words import Words
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime.native import Array
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS

# Unicode sets this character aside for a program's own use.
_CLOSING_WORD = "\ufdd0"


def with_sentinel(line: Document) -> Document:
    """The document with the sentinel word at its end, so that `Lines.of` takes it for one line."""
    return replace(line, parts=(*line.parts, Mark("word", _CLOSING_WORD)), continues=False)


def _lines_of(document: Document) -> Iterator[Document]:
    lines: list[list[Part]] = [[]]
    for part in document.parts:
        first, *others = part.split("\n") if isinstance(part, str) else [part]
        lines[-1].append(first)
        lines += [[other] for other in others]
    return (replace(document, parts=tuple(parts)) for parts in lines if any(parts))


def _closed_passages(source: Source, form: Format, passages: Iterable[Passage]) -> Iterator[Passage]:
    # Plain lines may look wrapped or labelled, but each is to have its row, with all its words.
    is_raw = form.name == "text" or (form.name in ("wrapped", "labelled") and not source.options.format)
    if is_raw or form.name == "split":
        kind = Document if is_raw else SplitDocument
        for _, line in source.lines():
            yield with_sentinel(kind(whole_document(line, source.dropped).parts))
        return
    if form.name == "transcript":
        yield from map(with_sentinel, line_documents(source))
        return
    if form.name in ("tagged", "mecab"):
        reader, is_spoken = (tagged, form.is_spoken(source)) if form.name == "tagged" else (mecab, False)
        for words in reader.lines_of_words(source):
            yield with_sentinel(
                next(tagged.documents_of_words(source, [words], is_spoken=is_spoken), Document(()))
            )
        return
    if form.name != "tokens" and not source.options.format:
        source.notes.append(
            f"is read as {form.name}, so rows are numbered by sentence or utterance; --format text scores its lines"
        )
    for passage in passages:
        if isinstance(passage, Block):
            data = passage.data.replace(_CLOSING_WORD.encode(), b"")
            yield replace(passage, data=data.replace(b"\n", f" {_CLOSING_WORD}\n".encode()))
        else:
            yield from map(with_sentinel, _lines_of(passage))


@dataclass(frozen=True)
class LineReader(ShardReader):
    """Makes a document of each line, so that a file's `units` are its lines."""

    def read(self, source: Source) -> tuple[Format, Iterator[Passage]]:
        form, passages = read_source(source)
        return form, _closed_passages(source, form, passages)


@dataclass(frozen=True)
class Lines:
    """Lines as a model's tokens, in the order in which they are read, each from <s> to </s>.

    Line k is `tokens[bounds[k] : bounds[k + 1]]`. They index `spellings`, which start with the markers.
    """

    spellings: list[str]
    tokens: Array
    bounds: Array

    @classmethod
    def of(cls, words: Words, options: ScoreOptions, scorer: ArrayScorer) -> "Lines":
        """The lines of `words`, which were analysed from documents that end in the sentinel word."""
        is_closing = np.array([line == _CLOSING_WORD for line in words.entries.lines])[words.ids]
        line_numbers = np.cumsum(is_closing)
        bare, origins = words.keeping(~is_closing)
        gaps = gaps_of(bare, options.methods.spoken)
        tokens, places = lay_out(gaps, options.keeps_pauses(scorer))
        line_of_word = line_numbers[origins[gaps.origins]]
        lengths = np.bincount(line_of_word, np.diff(places), int(is_closing.sum())).astype(np.int64)

        is_empty = lengths == 0
        missing_at = np.repeat(np.cumsum(lengths)[is_empty], 2)
        tokens = np.insert(tokens, missing_at, np.tile([BOS_ID, EOS_ID], int(is_empty.sum())))
        lengths[is_empty] = 2
        return cls([*MARKERS, *gaps.spellings], tokens, np.append(0, np.cumsum(lengths)))

    def split(self, values: Array) -> list[Array]:
        """Each line's part of an array that has a value for each token."""
        return np.split(values, self.bounds[1:])[:-1]

    def sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self.bounds[:-1], dtype=np.result_type(values, np.int64))

    def spelled(self) -> list[list[str]]:
        return [tokens.tolist() for tokens in self.split(np.array(self.spellings, object)[self.tokens])]

    def scores(self, scorer: ArrayScorer, *, reverse: bool) -> tuple[Array, Array]:
        """log10 P of each token, and the order that gave it. The marker that the model starts from has 0."""
        word_ids = scorer.word_ids(self.spellings)
        if not reverse:
            return scorer.plain_scores(word_ids, self.tokens)
        log_probs, matched = scorer.plain_scores(word_ids, mirrored_markers(self.tokens[::-1]))
        return log_probs[::-1], matched[::-1]
