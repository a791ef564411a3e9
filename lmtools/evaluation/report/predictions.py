"""A gap model's pauses beside those that speakers made, for the report."""

import numpy as np

from lmtools.evaluation.report.comparison import CalibrationBin, calibration
from lmtools.evaluation.report.rendering import ShadedWord
from lmtools.gaps.labels import HOLDS_PAUSE, label_gaps
from lmtools.gaps.model import GapModel
from lmtools.morphology.from_tokens import with_features
from lmtools.morphology.words import START, Words
from lmtools.runtime.native import Array

_SAMPLES = 5
_SAMPLE_LENGTHS = range(12, 61)
_WORDS_SEARCHED = 20_000


def _predictions(model: GapModel, words: Words) -> tuple[Words, Array, Array]:
    """The words without fillers, and for each gap the probability of a pause and whether one is marked."""
    data = label_gaps(with_features(words))
    marginals = model.crf.marginals(model.inventory.features(data.words))
    return data.words, marginals @ HOLDS_PAUSE, HOLDS_PAUSE[data.labels]


def pause_calibration(model: GapModel, speech: Words) -> list[CalibrationBin]:
    _, probabilities, paused = _predictions(model, speech)
    return calibration(probabilities, paused)


def shaded_samples(model: GapModel, text: Words) -> list[list[ShadedWord]]:
    """The first words of a few documents with their pause probabilities, preferring those that are long enough."""
    words, probabilities, paused = _predictions(model, text.part(slice(_WORDS_SEARCHED)))
    later_starts = np.flatnonzero(words.ids == START)[1:]
    documents = np.split(np.arange(len(words)), later_starts)
    openings = [places[1 : _SAMPLE_LENGTHS.stop] for places in documents]
    openings.sort(key=lambda places: len(places) not in _SAMPLE_LENGTHS)

    def shaded(place: int) -> ShadedWord:
        entry = words.entries[words.ids[place]]
        return ShadedWord(entry.surface, float(probabilities[place]), bool(paused[place]))

    return [list(map(shaded, places)) for places in openings[:_SAMPLES]]
