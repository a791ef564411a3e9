"""The methods of `--pauses` and `--fillers`. Each only fills in gaps; none touches the counter."""

import os
from dataclasses import dataclass, replace

import numpy as np

from lmtools.gaps.fillers import expected_fillers, sample_fillers, uniform_at
from lmtools.gaps.labels import HOLDS_PAUSE, NOTHING, PAUSE, PAUSE_AFTER, PAUSE_BEFORE, document_ends
from lmtools.gaps.lattice import FillerGaps, Gaps
from lmtools.gaps.model import GapModel, load_gap_model
from lmtools.morphology.tokens import with_features
from lmtools.morphology.words import COMMA, SENTENCE_END, START, Words
from lmtools.runtime.native import Array
from lmtools.settings import FillerMethod, PauseMethod, SentenceEnd, Settings, Unit


@dataclass(frozen=True)
class Method:
    """The settings that shape gaps, with the defaults for one kind of input filled in."""

    pauses: PauseMethod
    fillers: FillerMethod
    sentence_end: SentenceEnd
    unit: Unit
    settings: Settings

    @classmethod
    def of(cls, settings: Settings, spoken: bool) -> "Method":
        pauses = settings.pauses or ("marked" if spoken else "crf")
        return cls(
            pauses=pauses,
            fillers=settings.fillers or ("marked" if spoken else "sample"),
            sentence_end=settings.sentence_end or ("boundary" if pauses == "none" else "pause"),
            unit=settings.unit or "surface",
            settings=settings,
        )

    def describe(self) -> dict[str, object]:
        settings = self.settings
        model = os.fsencode(settings.model or "bundled").decode(errors="backslashreplace")
        return {
            "pauses": self.pauses,
            "fillers": self.fillers,
            "sentence_end": self.sentence_end,
            "unit": self.unit,
            "model": model if self.needs_model else None,
            "pause_rate": settings.pause_rate,
            "seed": settings.seed,
            "filler_floor": settings.filler_floor,
            "break_share": settings.break_share,
        }

    @property
    def inserts_fillers(self) -> bool:
        return self.fillers not in ("marked", "none")

    @property
    def needs_model(self) -> bool:
        return self.pauses in ("crf", "trigram") or self.inserts_fillers

    @property
    def model(self) -> GapModel:
        return load_gap_model(self.settings.model)

    @property
    def filler_words(self) -> list[str]:
        return self.model.filler_words if self.inserts_fillers else []


def _plain_pauses(words: Words, method: Method) -> Array:
    if method.pauses == "marked":
        return words.pauses.astype(np.float64)
    if method.pauses == "comma":
        return (words.flags & COMMA > 0).astype(np.float64)
    return np.full(len(words), method.settings.pause_rate if method.pauses == "random" else 0.0)


def _predicted(words: Words, method: Method, positions: Array) -> tuple[Array, FillerGaps]:
    """Pauses and fillers for words that hold no fillers themselves."""
    model, words = method.model, with_features(words)
    features = model.inventory.features(words)
    pauses = (
        model.trigram.probabilities(features) if method.pauses == "trigram" else _plain_pauses(words, method)
    )
    if not method.filler_words:
        return model.crf.marginals(features) @ HOLDS_PAUSE if method.pauses == "crf" else pauses, FillerGaps()

    marginals = model.crf.marginals(features)
    if method.fillers == "sample":
        fillers = sample_fillers(
            words, marginals, model.selection, uniform_at(positions, method.settings.seed)
        )
    else:
        floor = method.settings.filler_floor or 0
        fillers = expected_fillers(words, marginals, model.selection, uniform_at(positions, 0), floor)
    fillers = replace(fillers, forms=fillers.forms + len(words.entries))
    if method.pauses == "crf":
        return marginals[:, PAUSE] / np.maximum(marginals[:, NOTHING] + marginals[:, PAUSE], 1e-300), fillers
    # The other methods know of one pause to a gap. It goes before the filler.
    around = np.zeros_like(fillers.pauses)
    around[:, 0], around[:, PAUSE_BEFORE] = 1 - pauses[fillers.at], pauses[fillers.at]
    return pauses, replace(fillers, pauses=around)


def _force(around: Array, rows: Array, side: int, present: bool) -> None:
    """Make the pause on one side of a filler certain or impossible, and leave the other side as it is."""
    for outcome in range(4):
        if bool(outcome & side) != present:
            around[rows, outcome ^ side] += around[rows, outcome]
            around[rows, outcome] = 0


def fill_gaps(words: Words, method: Method, first_position: int = 0) -> Gaps:
    """`first_position` is where `words` start in the corpus; random draws depend on it."""
    if method.fillers == "marked":
        origins = np.arange(len(words), dtype=np.int32)
    else:
        words, origins = words.without_fillers()

    if not method.needs_model or not len(words):
        pauses, fillers = _plain_pauses(words, method), FillerGaps()
    elif method.fillers == "marked":
        bare, places = words.without_fillers()
        pauses, fillers = np.zeros(len(words)), FillerGaps()
        if len(bare):
            pauses[places] = _predicted(bare, method, places)[0]
    else:
        pauses, fillers = _predicted(words, method, origins.astype(np.int64) + first_position)

    first, last = words.ids == START, document_ends(words.ids)
    edge = first | last
    sentence_end = (words.flags & SENTENCE_END > 0) & ~edge
    pauses[sentence_end] = 1
    pauses[edge] = 0
    _force(fillers.pauses, sentence_end[fillers.at], PAUSE_BEFORE, True)
    _force(fillers.pauses, first[fillers.at], PAUSE_BEFORE, False)
    _force(fillers.pauses, last[fillers.at], PAUSE_AFTER, False)

    spellings = words.entries.spellings(method.unit) + method.filler_words
    boundary = sentence_end & (method.sentence_end == "boundary")
    return Gaps(spellings, words.ids, np.minimum(pauses, 1), boundary, fillers, origins)
