"""Split text whose words are word+POS or word+reading+POS, as in Julius's dictation kit and Kaldi's CSJ recipe."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from lmtools.corpus.document import PAUSE_MARK, UNKNOWN_MARK, Document, Mark, Part, SplitDocument, TaggedWord
from lmtools.corpus.formats import tokens
from lmtools.corpus.formats.kaldi_text import is_filler_by_pos, is_fragment
from lmtools.corpus.formats.text import PIECE_CHARACTERS
from lmtools.corpus.normalise import normalise_filler
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import merged_parts
from lmtools.runtime.lazy_regex import lazy_regex
from lmtools.symbols import BOS, EOS, SP, UNK

_POS = r"(?:[一-鿿]{0,4}(?:詞|辞|記号)|フィラー|その他|言いよどみ|未知語)[^+]*"
# Older kits give the POS as numbers, such as 47/17/5.
_TAGGED = lazy_regex(
    rf"(?P<surface>.+?)\+(?:(?P<reading>[^+一-鿿]+)\+)?(?P<pos>{_POS})"
    r"|(?P<numeric_pos_surface>.+?)\+(?P<numeric_pos_reading>[^+一-鿿]+)\+[0-9]+(?:/[0-9]+)*"
)
# `annotate --unit pos` writes these, and its tokens are to be counted as they are.
_ANNOTATE_OUTPUT = re.compile(r"<sp>:|\S\+F(?!\S)")
_PUNCTUATION = re.compile(r"(?<!\S)[、。，．](?![^\s+])")
_MARKS: dict[str, Part] = {SP: PAUSE_MARK, UNK: UNKNOWN_MARK, UNK.upper(): UNKNOWN_MARK}
_MIN_SHARE_OF_TOKENS = 0.5
_MIN_SHARE_OF_LINES = 0.3


def _word(token: str) -> TaggedWord:
    found = _TAGGED.fullmatch(token)
    if found is None:
        return TaggedWord(token)
    reading = found["reading"] or found["numeric_pos_reading"] or ""
    return TaggedWord(found["surface"] or found["numeric_pos_surface"], found["pos"] or "", reading)


def recognise(source: Source) -> bool:
    if "+" not in source.head or _ANNOTATE_OUTPUT.search(source.sample):
        return False
    words = [token for line in source.sample_lines[:100] for token in line.split() if token[0] != "<"]
    return sum(_word(token).surface != token for token in words) > _MIN_SHARE_OF_TOKENS * len(words)


def is_spoken(source: Source) -> bool:
    """Whether the file is speech. As in the tokens format, only punctuation without pause marks shows written text."""
    return tokens.has_own_marks(source) or source.share_of_lines(_PUNCTUATION.search) < _MIN_SHARE_OF_LINES


def lines_of_words(source: Source) -> Iterator[list[TaggedWord]]:
    word_of = lru_cache(maxsize=1 << 16)(_word)
    for _, line in source.lines():
        yield [word_of(token) for token in line.split() if token not in (BOS, EOS)]


def _document(source: Source, lines: list[list[TaggedWord]], *, is_spoken: bool, continues: bool) -> Document:
    parts: list[Part] = []
    spoken = []
    for words in lines:
        for word in words:
            if word.surface in _MARKS:
                parts.append(_MARKS[word.surface])
            elif is_spoken and is_fragment(word.pos):
                source.dropped.add("fragments, (D x)", word.surface)
            elif is_spoken and is_filler_by_pos(word.surface, word.pos):
                parts.append(Mark("filler", normalise_filler(word.surface) or word.surface))
            else:
                parts.append(f"{word.surface} ")
                spoken.append(word)
        parts += [] if is_spoken else ["\n"]
    return SplitDocument(merged_parts(parts), continues, tuple(spoken))


def documents_of_words(
    source: Source, lines: Iterable[list[TaggedWord]], *, is_spoken: bool
) -> Iterator[Document]:
    """Group lines of words into documents: each line if `is_spoken`, and else the sentences up to a blank line."""
    pending: list[list[TaggedWord]] = []
    size, continues = 0, False
    for words in chain(lines, [[]]):
        pending += [words] if words else []
        size += sum(len(word.surface) for word in words)
        ends_document = is_spoken or not words
        if pending and (ends_document or size > PIECE_CHARACTERS):
            yield _document(source, pending, is_spoken=is_spoken, continues=continues)
            pending, size, continues = [], 0, True
        continues = continues and not ends_document


def read(source: Source) -> Iterator[Document]:
    return documents_of_words(source, lines_of_words(source), is_spoken=is_spoken(source))
