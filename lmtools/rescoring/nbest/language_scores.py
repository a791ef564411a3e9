"""Scoring hypotheses with a language model of the user's choice."""

from collections.abc import Sequence

import numpy as np

from lmtools.errors import input_error
from lmtools.evaluation.scorers import ArrayScorer
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.description import read_description
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, BOS_ID, EOS, EOS_ID, MARKERS, SP

_EDGES = frozenset((BOS, EOS, "silB", "silE"))


def spoken_words(words: Sequence[str]) -> int:
    return sum(word not in _EDGES for word in words)


def word_logs(path: PathLike, sentences: Sequence[Sequence[str]]) -> list[Array]:
    """For each sentence, log10 P of each word and then of its end. Markers that the model skips have 0."""
    scorer = ArrayScorer(read_arpa(path))
    if read_description(path, scorer.model.sizes).settings.get("reverse"):
        raise input_error(path, None, "runs backward; give a model built without --reverse")
    numbers = {marker: number for number, marker in enumerate(MARKERS)}
    skipped = _EDGES | ({SP} - scorer.model.ids.keys())
    laid_out: list[int] = []
    for words in sentences:
        laid_out += [
            BOS_ID,
            *(-1 if w in skipped else numbers.setdefault(w, len(numbers)) for w in words),
            EOS_ID,
        ]
    tokens, logs = np.array(laid_out, np.int32), np.zeros(len(laid_out))
    scores = scorer.model.score(scorer.histories(scorer.word_ids(list(numbers)), tokens[tokens >= 0]))[0]
    logs[tokens >= 0] = scores
    return [part[1:] for part in np.split(logs, np.flatnonzero(tokens == BOS_ID))[1:]]
