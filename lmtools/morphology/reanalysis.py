"""Text that the user has split into words, analysed again as running text.

The gap model knows UniDic's short units, tagged in their sentence. Another analyser's words are joined and analysed
afresh, and each is then found in the result by the position of its last character.
"""

import re
from dataclasses import dataclass

import numpy as np

from lmtools.corpus.normalise import JAPANESE, normalise
from lmtools.morphology.entries import START_ENTRY, UNKNOWN_ENTRY, Entries, Entry
from lmtools.morphology.from_documents import morphemes_of
from lmtools.morphology.from_tokens import with_features
from lmtools.morphology.words import COMMA, SENTENCE_END, START, Words
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array
from lmtools.symbols import FILLER_POS, without_pos

_KANA = re.compile("[ぁ-ヺ]")
# Over half of the words of Japanese have kana. A tag such as +名詞 has none.
_LEAST_SHARE_WITH_KANA = 0.1


def _is_mark(entry: Entry) -> bool:
    return entry.pos == FILLER_POS or entry == UNKNOWN_ENTRY


def _form(line: str) -> str:
    """The text that an entry's line adds. A filler or <unk> adds no letter, and Latin words keep their spaces."""
    entry = Entry.parse(line)
    if entry == START_ENTRY:
        return "\n"
    if _is_mark(entry):
        return "" if entry.pos else " "
    form = normalise(without_pos(entry.surface))
    return form if JAPANESE.search(form) or not any(map(str.isalnum, form)) else f" {form} "


_FORMS: Memo[str, str] = Memo(_form)


@dataclass(frozen=True)
class Reanalysed:
    """The analyser's `words`, with the fillers, pauses and flags of the user's words.

    `places` has for each of the user's words the position of the analyser's word in which it ends, and `shares_gap`
    whether the two end together. Punctuation that the user counts as a word takes the gap of the word before it.
    """

    words: Words
    places: Array
    shares_gap: Array


def _with_punctuation(words: Words, forms: list[str]) -> tuple[str, Array]:
    """The text, and the offset of each word's end in it. An offset counts no spaces, and 1 for a document's start."""
    pieces = np.array(forms, object)[words.ids]
    lengths = np.array([len(form) - form.count(" ") for form in forms])[words.ids]
    # The analyser reads a word better with the comma or full stop that followed it.
    is_punctuated = (words.flags & (COMMA | SENTENCE_END) > 0) & (words.ids != START)
    pieces[is_punctuated] += np.where(words.flags[is_punctuated] & SENTENCE_END, "。", "、").astype(object)
    return "".join(pieces.tolist()), np.cumsum(lengths + is_punctuated)


def reanalysed(words: Words) -> Reanalysed:
    """The words analysed again as running text. Text in another language keeps its words, each analysed alone."""
    forms = _FORMS.each(words.entries.lines)
    has_kana = np.array([_KANA.search(form) is not None for form in forms])[words.ids]
    if has_kana.sum() <= _LEAST_SHARE_WITH_KANA * len(words):
        return Reanalysed(with_features(words), np.arange(len(words)), np.ones(len(words), bool))

    # A shard may begin inside a document.
    is_opened = words.ids[0] == START
    text, ends = _with_punctuation(words, forms)
    ends += not is_opened
    morphemes, is_word = morphemes_of(text.removeprefix("\n").split("\n"))
    lengths = np.array([len(entry.surface) for entry in morphemes.entries])
    lengths[START] = 1
    morpheme_ends = np.cumsum(lengths[morphemes.ids])
    last_morphemes = np.minimum(np.searchsorted(morpheme_ends, ends), len(morphemes) - 1)
    kept = np.flatnonzero(is_word)
    places = np.searchsorted(kept, last_morphemes, "right") - 1
    shares_gap = morpheme_ends[kept[places]] <= ends

    # Fillers and <unk> go back in, each after the word in which it stood.
    marks = np.flatnonzero(np.array(list(map(_is_mark, words.entries)))[words.ids])
    used, mark_ids = np.unique(words.ids[marks], return_inverse=True)
    entries = Entries.of([*morphemes.entries, *(words.entries[number] for number in used.tolist())])
    ids = np.insert(morphemes.ids[kept], places[marks] + 1, mark_ids + len(morphemes.entries))
    marks_so_far = np.searchsorted(marks, np.arange(len(words)), "right")
    shares_gap[marks] = True
    places += marks_so_far
    shares_gap[:-1] &= places[1:] > places[:-1]

    analysed = Words(entries, ids, np.zeros(len(ids), np.uint8), np.zeros(len(ids), np.float32))
    np.bitwise_or.at(analysed.flags, places, words.flags)
    np.maximum.at(analysed.pauses, places, words.pauses)
    return Reanalysed(analysed, places, shares_gap)
