"""Scoring hypotheses with a language model of the user's choice."""

from collections.abc import Sequence

import numpy as np

from lmtools.errors import input_error
from lmtools.evaluation.scorers import ArrayScorer
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.description import read_description
from lmtools.rescoring.nbest.hypothesis import NBest
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, BOS_ID, EOS, EOS_ID, MARKERS, SP

_EDGES = frozenset((BOS, EOS, "silB", "silE"))
_SKIPPED = -1


def _spoken_words(words: Sequence[str]) -> int:
    return sum(word not in _EDGES for word in words)


def word_logs(path: PathLike, sentences: Sequence[Sequence[str]]) -> list[Array]:
    """Score sentences word by word.

    Args:
        path: An ARPA model.
        sentences: The words of each, perhaps with a decoder's markers.

    Returns:
        For each sentence, log10 P of each word and then of its end. Markers that the model skips have 0.

    Raises:
        LmtoolsError: The model is malformed, or runs backward.
    """
    scorer = ArrayScorer(read_arpa(path))
    if read_description(path, scorer.model.sizes).settings.get("reverse"):
        raise input_error(path, None, "runs backward; give a model built without --reverse")
    numbers = {marker: number for number, marker in enumerate(MARKERS)}
    skipped = _EDGES if SP in scorer.model.ids else _EDGES | {SP}
    laid_out: list[int] = []
    for words in sentences:
        laid_out.append(BOS_ID)
        for word in words:
            laid_out.append(_SKIPPED if word in skipped else numbers.setdefault(word, len(numbers)))
        laid_out.append(EOS_ID)

    tokens = np.array(laid_out, np.int32)
    is_scored = tokens != _SKIPPED
    histories = scorer.histories(scorer.word_ids(list(numbers)), tokens[is_scored])
    logs = np.zeros(len(tokens))
    logs[is_scored] = scorer.model.score(histories)[0]
    by_sentence = np.split(logs, np.flatnonzero(tokens == BOS_ID))[1:]
    return [sentence[1:] for sentence in by_sentence]


def base_scores(
    nbest: NBest, path: PathLike, lm: PathLike | None, lm_weight: float, word_penalty: float
) -> Array:
    """Add up each hypothesis's acoustic score, language score and word penalty.

    Args:
        nbest: The lists.
        path: Where they were read from, for messages.
        lm: An ARPA model whose scores replace the decoder's language scores.
        lm_weight: The factor for the scores of `lm`.
        word_penalty: Added for each word.

    Returns:
        A score for each hypothesis of each utterance, in order.

    Raises:
        LmtoolsError: `lm` is given, and the decoder's language scores cannot be taken out.
    """
    hypotheses = [hypothesis for found in nbest.values() for hypothesis in found]
    sentences = [hypothesis.words for hypothesis in hypotheses]
    if lm is None:
        scores = np.array([hypothesis.total for hypothesis in hypotheses], np.float64)
    elif any(hypothesis.language is None for hypothesis in hypotheses):
        raise input_error(
            path, None, "has no separate language scores for --lm to replace; use -separatescore"
        )
    else:
        acoustic = np.array([hypothesis.acoustic or 0 for hypothesis in hypotheses])
        language = np.array([logs.sum() for logs in word_logs(lm, sentences)])
        scores = acoustic + lm_weight * language
    if word_penalty:
        scores = scores + word_penalty * np.array([_spoken_words(words) for words in sentences])
    return scores
