"""Training a gap model, and scoring it on held-out speech."""

from dataclasses import dataclass

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.gaps.adaptation import adapt_crf, adapt_selection
from lmtools.gaps.crf_training import train_crf
from lmtools.gaps.features import FeatureVocabulary
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import HOLDS_FILLER, HOLDS_PAUSE, NOTHING, LabelledGaps, label_gaps
from lmtools.gaps.model import GapModel
from lmtools.gaps.trigram import PauseTrigram
from lmtools.morphology.from_tokens import with_features
from lmtools.morphology.words import START, Words
from lmtools.runtime.native import Array
from lmtools.runtime.progress import announce
from lmtools.runtime.results import Result

# Documents are held out in blocks, because neighbours share a speaker and a topic.
_BLOCKS = 50
_LEAST_WORDS_TO_CUT = 500


@dataclass(frozen=True)
class EventScores:
    """How well one kind of event, a pause or a filler, is predicted in held-out speech.

    Attributes:
        events: The number of held-out gaps that hold the event.
        log_loss: The loss of the predictions, in bits per gap.
        constant_log_loss: The loss of giving every gap the event's rate in the training data.
        precision: Of the gaps given 0.5 or more, the share that hold the event. None if there are no such gaps.
        recall: Of the gaps that hold the event, the share given 0.5 or more. None if there are no such gaps.
    """

    events: int
    log_loss: float
    constant_log_loss: float
    precision: float | None
    recall: float | None


@dataclass(frozen=True)
class TrainingResult(Result):
    """The size of the training data, and how well the model predicts held-out speech.

    Attributes:
        documents: The number of documents.
        words: The number of words, without fillers.
        pauses: The number of gaps that hold a pause.
        fillers: The number of fillers.
        filler_forms: The number of different fillers that the model knows, with those of its base.
        held_out_gaps: The number of gaps that were scored.
        held_out: The scores of `pause` (the CRF), `pause_trigram` (the baseline) and, if the model has fillers,
            `filler`. Empty if nothing was held out.
    """

    documents: int
    words: int
    pauses: int
    fillers: int
    filler_forms: int
    held_out_gaps: int
    held_out: dict[str, EventScores]


class NoPausesError(LmtoolsError):
    """The training data lacks gaps with a pause, or gaps without. The caller words the message."""


def _log_loss(predicted: Array | float, happened: Array) -> float:
    likelihood = np.where(happened, predicted, 1 - predicted)
    return float(-np.log2(np.maximum(likelihood, 1e-12)).mean())


def score_events(predicted: Array, happened: Array, constant_rate: float) -> EventScores:
    is_predicted = predicted >= 0.5
    right = int((is_predicted & happened).sum())
    return EventScores(
        events=int(happened.sum()),
        log_loss=_log_loss(predicted, happened),
        constant_log_loss=_log_loss(constant_rate, happened),
        precision=right / int(is_predicted.sum()) if is_predicted.any() else None,
        recall=right / int(happened.sum()) if happened.any() else None,
    )


def _is_trainable(data: LabelledGaps) -> bool:
    return bool(HOLDS_PAUSE[data.labels].any() and (data.labels == NOTHING).any())


def fit_gap_model(data: LabelledGaps, l2: float, base: GapModel | None = None) -> GapModel:
    """Train every part but the rules' rates. The CRF and the filler forms start from `base`; the trigram does not."""
    inventory = FeatureVocabulary.of(data.words) if base is None else base.inventory.extended(data.words)
    features = inventory.features(data.words)
    selection = FillerSelection.train(data)
    if base is None:
        crf = train_crf(features, data.labels, inventory, l2)
    else:
        crf = adapt_crf(base.crf, features, data.labels, inventory, l2)
        selection = adapt_selection(base.selection, selection)
    trigram = PauseTrigram.train(features, HOLDS_PAUSE[data.labels], len(inventory.words))
    return GapModel(inventory, crf, selection, trigram)


def _is_held_out(block: Array, share: float) -> Array:
    """Whether each of these numbered blocks is held out, so that this share of them is, evenly spread."""
    return np.asarray(np.floor((block + 1) * share + 1e-9) > np.floor(block * share + 1e-9))


def _split(words: Words, share: float) -> tuple[Words, Array]:
    """The words, and a mask of those held out: whole documents, or stretches if the documents are too few."""
    document = np.cumsum(words.ids == START) - 1
    documents = document[-1] + 1
    held = _is_held_out(document * min(_BLOCKS, documents) // documents, share)
    if held.any() or len(words) < _LEAST_WORDS_TO_CUT:
        return words, held
    held = _is_held_out(np.arange(len(words)) * _BLOCKS // len(words), share)
    cuts = np.flatnonzero(np.diff(held)) + 1
    return words.inserting(cuts, START, 0, 0), np.insert(held, cuts, held[cuts])


def _held_out_scores(
    words: Words, share: float, l2: float, base: GapModel | None
) -> tuple[int, dict[str, EventScores]]:
    """The number of held-out gaps, and the scores on them of a model trained on the rest."""
    words, held = _split(words, share)
    if not held.any():
        return 0, {}
    training = label_gaps(words.keeping(~held)[0])
    test = label_gaps(words.keeping(held)[0])
    if not _is_trainable(training) or not len(test.labels):
        return 0, {}
    announce("Model 1 of 2, to be scored on the held-out speech")
    model = fit_gap_model(training, l2, base)
    features = model.inventory.features(test.words)
    marginals = model.crf.marginals(features)
    predictions = {
        "pause": (marginals @ HOLDS_PAUSE, HOLDS_PAUSE),
        "pause_trigram": (model.trigram.probabilities(features), HOLDS_PAUSE),
    }
    if model.selection.forms:
        predictions["filler"] = (marginals @ HOLDS_FILLER, HOLDS_FILLER)
    scores = {}
    for name, (predicted, holds) in predictions.items():
        training_rate = float(holds[training.labels].mean())
        scores[name] = score_events(predicted, holds[test.labels], training_rate)
    return len(test.labels), scores


def train_gap_model(
    words: Words, held_out: float, l2: float, base: GapModel | None = None
) -> tuple[GapModel, TrainingResult]:
    """Score a model that has not seen the `held_out` share of documents, then train the final one on everything."""
    words = with_features(words)
    data = label_gaps(words)
    if not _is_trainable(data):
        raise NoPausesError
    held_out_gaps, scores = _held_out_scores(words, held_out, l2, base)
    if scores:
        announce("Model 2 of 2, on all the speech")
    model = fit_gap_model(data, l2, base)
    return model, TrainingResult(
        documents=int((words.ids == START).sum()),
        words=int((data.words.ids != START).sum()),
        pauses=int(HOLDS_PAUSE[data.labels].sum()),
        fillers=len(data.filler_ids),
        filler_forms=len(model.selection.forms),
        held_out_gaps=held_out_gaps,
        held_out=scores,
    )
