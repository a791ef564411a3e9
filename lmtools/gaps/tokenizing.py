"""Turning words and their gaps into a tokenizer's tokens. A token may cross words, so each pause is sampled."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from lmtools.gaps.distributions import FillerGaps, Gaps
from lmtools.morphology.tokenizer_files import TokenizerFile
from lmtools.morphology.words import COMMA, QUESTION, SENTENCE_END, START, Words, document_ends
from lmtools.runtime.draws import uniform_at
from lmtools.runtime.lazy_regex import lazy_regex
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, FILLER_SUFFIX, UNK

_UNSPACED = lazy_regex("[、-ヿ㐀-鿿！-～]")


@dataclass(frozen=True)
class Tokenizing:
    """How text becomes the tokens of `file`.

    `break_share` is the share of sentence ends that end an utterance. `is_whole` marks test text, whose words
    already hold their punctuation.
    """

    file: TokenizerFile
    break_share: float = 0
    is_whole: bool = False


def _punctuation(file: TokenizerFile, flags: Array, pauses: Array) -> Array:
    """The punctuation mark, or "", to write after each word. A mark that the tokenizer lacks is left out."""
    tokenizer = file.tokenizer
    marks = np.full(len(flags), "", object)
    places = {"、": pauses | (flags & COMMA > 0), "。": flags & SENTENCE_END > 0, "？": flags & QUESTION > 0}
    for mark, ids in zip(places, tokenizer.encode(list(places)), strict=True):
        if ids and all(number >= 0 and tokenizer.words[number] for number in ids):
            marks[places[mark]] = mark
    return marks


def _text(words: Words, gaps: Gaps, marks: Array) -> tuple[Array, Array]:
    """Each word as a recogniser writes it, and the mark or space after it. Japanese words get no spaces."""
    fillers = [form.removesuffix(FILLER_SUFFIX) for form in gaps.spellings[len(words.entries) :]]
    forms = [*(entry.as_written for entry in words.entries), *fillers]
    forms = ["" if form in (BOS, UNK) else form for form in forms]
    starts, ends = (
        np.array([bool(form) and not _UNSPACED.match(form[at]) for form in forms])[gaps.ids] for at in (0, -1)
    )
    marks[:-1][ends[:-1] & starts[1:] & (marks[:-1] == "")] = " "
    return np.array(forms, object)[gaps.ids], marks


def tokenize_gaps(words: Words, gaps: Gaps, tokenizing: Tokenizing, first_position: int, seed: int) -> Gaps:
    """The text of `gaps` as the tokenizer's tokens, with a document for each utterance and no pauses.

    `gaps` are those of `words`, which must start with a document. A token's origin is that of its utterance.
    """
    gaps = gaps.with_fillers_as_words()
    is_start = gaps.ids == START
    # A filler has the origin of the word before it, but not its punctuation.
    flags = np.where(np.diff(gaps.origins, prepend=-1) > 0, words.flags[gaps.origins], 0) * ~is_start
    draws = uniform_at(np.arange(len(flags)) + 2 * first_position, ~seed & (2**63 - 1))
    breaks = (
        gaps.boundary
        | document_ends(gaps.ids)
        | ((flags & SENTENCE_END > 0) & (draws < tokenizing.break_share))
    )

    if not tokenizing.file.is_subword:
        forms, after = np.array(["", *gaps.spellings[1:]], object)[gaps.ids], np.full(len(flags), " ", object)
    else:
        # <unk> stands for something unsaid, such as a formula. The words around it are not neighbours.
        breaks |= np.array([word == UNK for word in gaps.spellings])[gaps.ids]
        marks = _punctuation(
            tokenizing.file,
            flags * (not tokenizing.is_whole),
            (draws < gaps.pauses) & ~(flags & SENTENCE_END > 0),
        )
        forms, after = _text(words, gaps, marks)
    after[breaks] += "\n"
    texts = "".join(np.column_stack([forms, after]).ravel().tolist()).split("\n")[:-1]
    tokenizer = tokenizing.file.tokenizer
    cut = tokenizer.encode([text.strip() for text in texts])

    # Each utterance is a document. Its start is marked by -2, which sorts before every id.
    lengths = np.array([len(ids) and len(ids) + 1 for ids in cut], np.int64)
    ids = np.fromiter(chain.from_iterable((-2, *own) for own in cut if own), np.int32, lengths.sum())
    used, places = np.unique(np.append(ids, -2), return_inverse=True)
    spellings = [
        BOS,
        *(tokenizer.words[number] or UNK if number >= 0 else UNK for number in used[1:].tolist()),
    ]
    origins = np.repeat(gaps.origins[breaks], lengths)
    return Gaps(
        spellings,
        places[:-1].astype(np.int32),
        np.zeros(len(origins)),
        np.zeros(len(origins), bool),
        FillerGaps(),
        origins,
    )
