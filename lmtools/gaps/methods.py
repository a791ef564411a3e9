"""The methods of `--pauses` and `--fillers`. Each only fills in gaps; none touches the counter."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lmtools.gaps.distributions import FillerGaps, Gaps, in_characters
from lmtools.gaps.fillers import expected_fillers, sample_fillers
from lmtools.gaps.labels import HOLDS_PAUSE, LABELS, NOTHING, PAUSE, PAUSE_AFTER, PAUSE_BEFORE
from lmtools.gaps.model import GapModel, load_gap_model
from lmtools.gaps.tokenizing import Tokenizing, tokenize_gaps
from lmtools.morphology.from_tokens import with_features
from lmtools.morphology.reanalysis import reanalysed
from lmtools.morphology.words import COMMA, SENTENCE_END, START, Words, document_ends
from lmtools.runtime.draws import uniform_at
from lmtools.runtime.native import Array
from lmtools.settings import FillerMethod, PauseMethod, SentenceEnd, Unit

_TINY = 1e-300


@dataclass(frozen=True)
class GapMethod:
    """How the gaps of one kind of input are filled. `model_name` is the gap model as the user named it.

    `comma_share` is the probability that the method "comma" gives a comma. Only `compare` lowers it.
    """

    pauses: PauseMethod
    fillers: FillerMethod
    sentence_end: SentenceEnd
    unit: Unit
    model_name: str
    model_path: Path
    pause_rate: float
    seed: int
    filler_floor: float | None
    comma_share: float = 1.0
    tokenizing: Tokenizing | None = None
    # Whether the user split the text. It is then analysed again, since the gap model knows only the analyser's words.
    is_split: bool = False

    def describe(self) -> dict[str, object]:
        return {
            "pauses": self.pauses,
            "fillers": self.fillers,
            "sentence_end": self.sentence_end,
            "unit": self.unit,
            "model": self.model_name if self.needs_model else None,
            "pause_rate": self.pause_rate,
            "seed": self.seed,
            "filler_floor": self.filler_floor,
        }

    @property
    def inserts_fillers(self) -> bool:
        return self.fillers not in ("marked", "none")

    @property
    def needs_model(self) -> bool:
        return self.pauses in ("crf", "trigram") or self.inserts_fillers

    @property
    def model(self) -> GapModel:
        return load_gap_model(self.model_path)

    @property
    def filler_words(self) -> list[str]:
        return self.model.filler_words if self.inserts_fillers else []


def _plain_pauses(words: Words, method: GapMethod) -> Array:
    """The probability of a pause in each gap, by the methods that need no gap model."""
    if method.pauses == "marked":
        return words.pauses.astype(np.float64)
    if method.pauses == "comma":
        return np.where(words.flags & COMMA, method.comma_share, 0.0)
    if method.pauses == "random":
        return np.full(len(words), method.pause_rate, np.float64)
    return np.zeros(len(words))


def _predicted_fillers(words: Words, marginals: Array, method: GapMethod, positions: Array) -> FillerGaps:
    selection = method.model.selection
    if method.fillers == "sample":
        return sample_fillers(words, marginals, selection, uniform_at(positions, method.seed))
    return expected_fillers(words, marginals, selection, uniform_at(positions, 0), method.filler_floor or 0)


def _predicted(given: Words, method: GapMethod, positions: Array) -> tuple[Array, FillerGaps]:
    """Each gap's pause probability and fillers by the gap model. `given` must hold no fillers itself."""
    model = method.model
    running = reanalysed(given) if method.is_split else None
    analysed = running.words if running else with_features(given)
    features = model.inventory.features(analysed)
    # For each gap, the word before it as the gap model knows it.
    words = replace(analysed, ids=analysed.ids[running.places]) if running else analysed

    def for_each_gap(predictions: Array, inside_a_word: Array | float) -> Array:
        if running:
            predictions = predictions[running.places]
            predictions[~running.shares_gap] = inside_a_word
        return predictions

    if method.pauses == "crf" or method.filler_words:
        marginals = for_each_gap(model.crf.marginals(features), np.eye(len(LABELS))[NOTHING])
    if method.filler_words:
        fillers = _predicted_fillers(words, marginals, method, positions)
        # In the list of spellings, the forms follow the words.
        fillers = replace(fillers, forms=fillers.forms + len(given.entries))
    if method.pauses == "crf":
        if not method.filler_words:
            return marginals @ HOLDS_PAUSE, FillerGaps()
        without_filler = np.maximum(marginals[:, NOTHING] + marginals[:, PAUSE], _TINY)
        return marginals[:, PAUSE] / without_filler, fillers

    is_trigram = method.pauses == "trigram"
    pauses = (
        for_each_gap(model.trigram.probabilities(features), 0) if is_trigram else _plain_pauses(given, method)
    )
    if not method.filler_words:
        return pauses, FillerGaps()
    # These methods predict at most one pause in a gap, so it goes before the filler.
    around = np.zeros_like(fillers.pauses)
    around[:, 0] = 1 - pauses[fillers.at]
    around[:, PAUSE_BEFORE] = pauses[fillers.at]
    return pauses, replace(fillers, pauses=around)


def _pauses_among_marked_fillers(words: Words, method: GapMethod) -> Array:
    """The pause probabilities of a text that keeps its own fillers.

    The gap model sees the words without those fillers, as it did in training.
    """
    bare, places = words.without_fillers()
    pauses = np.zeros(len(words))
    if len(bare):
        pauses[places], _ = _predicted(bare, method, places)
    return pauses


def _force_pause(around: Array, rows: Array, side: int, *, present: bool) -> None:
    """Make the pause on one side of the fillers in `rows` certain or impossible. The other side stays as it is."""
    for outcome in range(4):
        if bool(outcome & side) != present:
            around[rows, outcome ^ side] += around[rows, outcome]
            around[rows, outcome] = 0


def gaps_of(words: Words, method: GapMethod, first_position: int = 0) -> Gaps:
    """Fill the gaps of some words. `first_position` is where they start in the corpus, for random draws."""
    given = words
    if method.fillers == "marked":
        origins = np.arange(len(words), dtype=np.int32)
    else:
        words, origins = words.without_fillers()

    fillers = FillerGaps()
    if not method.needs_model or not len(words):
        pauses = _plain_pauses(words, method)
    elif method.fillers == "marked":
        pauses = _pauses_among_marked_fillers(words, method)
    else:
        pauses, fillers = _predicted(words, method, origins.astype(np.int64) + first_position)

    # A sentence end is a certain pause, and no pause stands next to a document's edge.
    first = words.ids == START
    last = document_ends(words.ids)
    sentence_end = (words.flags & SENTENCE_END > 0) & ~first & ~last
    pauses[sentence_end] = 1
    pauses[first | last] = 0
    _force_pause(fillers.pauses, sentence_end[fillers.at], PAUSE_BEFORE, present=True)
    _force_pause(fillers.pauses, first[fillers.at], PAUSE_BEFORE, present=False)
    _force_pause(fillers.pauses, last[fillers.at], PAUSE_AFTER, present=False)

    spellings = words.entries.spellings(method.unit) + method.filler_words
    boundary = sentence_end & (method.sentence_end == "boundary")
    gaps = Gaps(spellings, words.ids, np.minimum(pauses, 1), boundary, fillers, origins)
    if method.tokenizing and len(words):
        return tokenize_gaps(given, gaps, method.tokenizing, first_position, method.seed)
    return in_characters(gaps) if method.unit == "char" else gaps
