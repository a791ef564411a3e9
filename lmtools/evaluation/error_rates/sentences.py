"""Cutting a long utterance into sentences, so that a sign test on one talk has more than one pair."""

import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from lmtools.evaluation.error_rates.alignment import CORRECT, EPSILON, INSERTION
from lmtools.evaluation.error_rates.lattice import AlignedPath
from lmtools.evaluation.error_rates.notation import classify_tokens
from lmtools.evaluation.error_rates.splitting import scored_text

# In characters. A corpus's ordinary utterances are shorter than `_LONG_UTTERANCE`.
_LONG_UTTERANCE = 200
_USUAL_SENTENCE = 40
_AFTER_A_SENTENCE = re.compile(r"(?<=[。！？!?])|(?<=[.．])(?<![0-9０-９][.．])(?![0-9A-Za-z０-９Ａ-ｚ])")
_PAUSE = "\n"


def sentence_starts(tokens: Sequence[str], *, is_alone: bool) -> list[int]:
    """The offset, in scored characters, of each sentence after the first.

    A short utterance is not cut, unless it `is_alone` in its file. A reference without full stops is cut at its pauses,
    or else into pieces of equal length.
    """
    kept = (token for token in classify_tokens(tokens) if token.role in ("word", "pause"))
    text = " ".join(_PAUSE if token.role == "pause" else token.text for token in kept)
    length = len(scored_text(text)) if is_alone or len(text) > _LONG_UTTERANCE else 0
    if length <= _LONG_UTTERANCE and not is_alone:
        return []
    for pieces in (_AFTER_A_SENTENCE.split(text), text.split(_PAUSE)):
        lengths = list(filter(None, (len(scored_text(piece)) for piece in pieces)))
        if len(lengths) > 1 and max(lengths) <= 5 * _LONG_UTTERANCE:
            return list(accumulate(lengths[:-1]))
    return list(range(_USUAL_SENTENCE, length, _USUAL_SENTENCE)) if length > _LONG_UTTERANCE else []


def errors_by_sentence(path: AlignedPath, starts: Sequence[int]) -> list[int]:
    """The number of errors in each sentence of an alignment. An insertion counts with the word that follows it."""
    if not starts:
        return [path.errors.errors]
    moves = path.trace.moves
    # A word's characters count once it has ended.
    lengths = np.array([len(word.text) if word else 0 for word in path.reference_words]) * (
        moves != INSERTION
    )
    sentences = np.searchsorted(starts, np.cumsum(lengths) - lengths, side="right")
    is_error = (moves != CORRECT) & (moves != EPSILON)
    return list(np.bincount(sentences[is_error], minlength=len(starts) + 1).tolist())
