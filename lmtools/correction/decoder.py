"""Choosing the corrections: where the best path differs from the recogniser's words, and has enough evidence."""

import math
import re
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lmtools.correction.lattice import INSIDE, ORIGINAL, TextLattice, lattice_of
from lmtools.correction.models import Models
from lmtools.correction.search import RESET, SKIP, CandidateLattice, best_arcs
from lmtools.ngram.packed import NEW_HISTORY
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track

# About six minutes of speech. The rate of errors is estimated for each such stretch.
_STRETCH_LETTERS = 2000
# A stretch ends after one of these, in order of preference. を is never part of a longer word.
_CUTS = ("\n", "。", "、", "を", " ")
# The log10 probability assumed for a word that the background model lacks.
_UNSEEN_WORD_LOG = -5.1
_WORDS_AFTER, _WORDS_AROUND = 2, 8
_ENDING = re.compile("[ぁ-ゖ]+$")

# The parts of the evidence, chosen on the tuning clips of `bench correction`.
_THRESHOLD, _GAIN_WEIGHT, _TOPIC_WEIGHT, _RATE_WEIGHT = 4.0, 0.15, 0.6, 3.6
_TOPIC_LIMIT = 8.0
# Subtracted from the evidence unless the new words sound exactly like the old.
_NON_HOMOPHONE_PENALTY = 0.5
# Even an accurate recogniser misspells terms, so the rate counts less against a homophone.
_HOMOPHONE_RATE_WEIGHT = 2.8
# A confident change exceeds the first in gain + better_fit, and the second in fit_around.
_CONFIDENT_GAIN, _ON_TOPIC_LOG_RATIO = 7.0, 4.0
# A rate is the number of confident changes per 100 characters.
_PRIOR_RATE, _MAX_RATE = 0.5, 2.0


class Replacement(NamedTuple):
    """`words` take the place of `text[start:stop]`."""

    start: int
    stop: int
    words: list[str]


class _Proposal(NamedTuple):
    """A run of the best path's `arcs` with new words, and the terms of its evidence (see the package's docstring).

    `log_ratio_gain` is R(new words) - R(old words), where R is the log ratio of the user's model to the background.
    `gain` is the gain in the objective.
    """

    arcs: Array
    log_ratio_gain: float
    gain: float
    log_ratio_around: float
    has_term: bool


class _BestPath:
    """The best path of a lattice, with two cumulative sums over its arcs.

    `scores` sums the objective, and `log_ratios` the log ratio of the user's model to the background.
    """

    def __init__(self, lattice: CandidateLattice, models: Models) -> None:
        self.arcs = best_arcs(lattice, models.mixture)
        # For each node on the path, the number of arcs before it.
        self.steps = {node: step for step, node in enumerate([0, *lattice.ends[self.arcs].tolist()])}

        is_scored = lattice.words[self.arcs] != SKIP
        words = lattice.words[self.arcs][is_scored]
        # Map the words to the background model's ids, keeping the NEW_HISTORY bit.
        in_background = (
            models.background_ids[np.where(words == RESET, 0, words % NEW_HISTORY)] | words & NEW_HISTORY
        )
        is_unseen = (words == RESET) | (in_background < 0)
        background_logs = models.background.walk(np.where(is_unseen, RESET, in_background)).log_probs
        background_logs[is_unseen & (words != RESET)] = _UNSEEN_WORD_LOG

        log_probs, log_ratios = np.zeros((2, len(self.arcs)))
        log_probs[is_scored] = models.mixture.walk(words).log_probs
        log_ratios[is_scored] = log_probs[is_scored] - background_logs
        self.scores = np.append(0, np.cumsum(log_probs - lattice.costs[self.arcs]))
        self.log_ratios = np.append(0, np.cumsum(log_ratios))

    def between(self, start: int, end: int) -> tuple[float, float]:
        """The score and the log ratio from one node to another."""
        first, last = self.steps[start], self.steps[end]
        return self.scores[last] - self.scores[first], self.log_ratios[last] - self.log_ratios[first]


def _proposals(lattice: TextLattice, models: Models) -> Iterator[_Proposal]:
    """Each run where the best path of the whole lattice differs from the best path over the original words."""
    new, old = (
        _BestPath(lattice.arcs, models),
        _BestPath(lattice.arcs.only(lattice.entries == ORIGINAL), models),
    )

    def arcs_between(start: int, end: int) -> Array:
        return new.arcs[new.steps[start] : new.steps[end]]

    def has_new_words(span: tuple[int, int]) -> bool:
        return bool((lattice.entries[arcs_between(*span)] != ORIGINAL).any())

    shared_nodes = sorted(new.steps.keys() & old.steps.keys())
    runs = [(is_new, list(spans)) for is_new, spans in groupby(pairwise(shared_nodes), has_new_words)]
    for (is_new, spans), (_, following) in pairwise([*runs, (False, [])]):
        if is_new:
            # The next words are scored after the new ones, so they are evidence too.
            start, end, reach = spans[0][0], spans[-1][1], (spans + following[:_WORDS_AFTER])[-1][1]
            (new_score, new_ratio), (old_score, old_ratio) = (
                new.between(start, reach),
                old.between(start, reach),
            )
            first = max(new.steps[start] - _WORDS_AROUND, 0)
            last = min(new.steps[reach] + _WORDS_AROUND, len(new.arcs))
            log_ratio_around = new.log_ratios[last] - new.log_ratios[first] - new_ratio
            arcs = arcs_between(start, end)
            entries = lattice.entries[arcs]
            has_term = models.lexicon.is_term[entries[entries != ORIGINAL]].any()
            yield _Proposal(
                arcs, new_ratio - old_ratio, new_score - old_score, log_ratio_around, bool(has_term)
            )


def _has_same_stem(old: str, new: str) -> bool:
    """Whether two words differ only in their kana ending, as 陥り and 陥る do. Inflections are not corrected."""
    stems = [_ENDING.sub("", word) for word in (old, new)]
    return stems[0] == stems[1] != ""


def _replacements(text: str, lattice: TextLattice, arcs: Array, models: Models) -> Iterator[Replacement]:
    """The smallest replacements for a proposal. New words share one only if they meet inside an old word."""
    words: list[str] = []
    for arc in arcs[lattice.entries[arcs] != ORIGINAL].tolist():
        if not words:
            start = int(lattice.offsets[lattice.arcs.starts[arc]])
        words.append(models.lexicon.written[lattice.entries[arc]])
        stop = int(lattice.offsets[lattice.arcs.ends[arc]])
        if stop != INSIDE:
            old, new = text[start:stop], "".join(words)
            is_inflection = not lattice.is_homophone[arc] and _has_same_stem(old, new)
            if new.replace(" ", "") != old.replace(" ", "") and not is_inflection:
                yield Replacement(start, stop, words)
            words = []


def _is_confident(proposal: _Proposal) -> bool:
    """Whether a proposal counts towards the error rate.

    Badly recognised speech on another topic has large gains too, so the words around must also fit the user's model.
    """
    is_on_topic = proposal.has_term or proposal.log_ratio_around > _ON_TOPIC_LOG_RATIO
    return is_on_topic and proposal.log_ratio_gain + proposal.gain > _CONFIDENT_GAIN


def _evidence(proposal: _Proposal, rate: float, lattice: TextLattice) -> float:
    arcs, log_ratio_gain, gain, log_ratio_around, has_term = proposal
    is_homophone = lattice.is_homophone[arcs].all()
    if has_term:
        return (
            _THRESHOLD + gain + (_HOMOPHONE_RATE_WEIGHT if is_homophone else _RATE_WEIGHT) * math.log10(rate)
        )
    topic = min(max(log_ratio_around, -_TOPIC_LIMIT), _TOPIC_LIMIT)
    evidence = log_ratio_gain + _GAIN_WEIGHT * gain + _TOPIC_WEIGHT * topic + _RATE_WEIGHT * math.log10(rate)
    return evidence if is_homophone else evidence - _NON_HOMOPHONE_PENALTY


def _correct_stretch(
    text: str, cue_boundaries: Collection[int], models: Models, boldness: float
) -> Iterator[Replacement]:
    # The square root makes 0.5 to 2 the useful range.
    scale = 1 / math.sqrt(boldness)
    lattice = lattice_of(text, cue_boundaries, models, scale)
    proposals = [proposal for proposal in _proposals(lattice, models) if proposal.gain > 0]
    confident = sum(map(_is_confident, proposals))
    rate = min((confident + _PRIOR_RATE) / (len(text) / 100 + 1), _MAX_RATE)
    for proposal in proposals:
        if _evidence(proposal, rate, lattice) > _THRESHOLD * scale:
            yield from _replacements(text, lattice, proposal.arcs, models)


def _stretches(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    while len(text) - start > 1.5 * _STRETCH_LETTERS:
        earliest, latest = start + _STRETCH_LETTERS // 2, start + _STRETCH_LETTERS
        places = (text.rfind(cut, earliest, latest) + 1 for cut in _CUTS)
        stop = next(filter(None, places), latest)
        yield start, stop
        start = stop
    yield start, len(text)


def replacements_in(
    text: str, cue_boundaries: Collection[int], models: Models, boldness: float
) -> Iterator[Replacement]:
    """The corrections of a non-empty text, in order. `cue_boundaries` are the offsets at which its cues meet."""
    stretches = list(_stretches(text))
    for start, stop in track(stretches, "Correcting", len(stretches)):
        own_boundaries = {offset - start for offset in range(start, stop) if offset in cue_boundaries}
        for found in _correct_stretch(text[start:stop], own_boundaries, models, boldness):
            yield Replacement(start + found.start, start + found.stop, found.words)
