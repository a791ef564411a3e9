"""Where the bundled styles pause and hesitate: a CRF of pauses, with fillers added at published rates."""

from dataclasses import replace

import numpy as np

from corpora.filler_figures import FILLERS_BESIDE_A_PAUSE, FILLERS_PER_WORD, PAUSES_BESIDE_A_FILLER
from lmtools.gaps.crf import Crf
from lmtools.gaps.features import REACH
from lmtools.gaps.labels import HOLDS_PAUSE, LABELS, NOTHING, PAUSE
from lmtools.gaps.model import GapModel
from lmtools.morphology.words import START, Words, document_ends
from lmtools.runtime.native import Array

# Most of the pauses are a reader's, who is far more regular than a speaker, so their weights are damped.
_DAMPING = 0.6
_CALIBRATION_ROUNDS = 20
# For the labels that cannot stand in a gap, since a share of 0 would need an infinite weight.
_NEVER = 1e-4


def _shares(**of_labels: float) -> Array:
    """A share for each of LABELS. The rest of the gaps hold nothing."""
    shares = np.array([of_labels.get(label, _NEVER) for label in LABELS])
    shares[NOTHING] += 1 - shares.sum()
    return shares


def shares_between_words() -> Array:
    """Each label's share of the gaps, by the figures of CSJ. They do not say on which side a pause stands."""
    both = FILLERS_PER_WORD * FILLERS_BESIDE_A_PAUSE
    pauses = both / PAUSES_BESIDE_A_FILLER
    return _shares(P=pauses - both, F=FILLERS_PER_WORD - both, PF=both / 3, FP=both / 3, PFP=both / 3)


def shares_at_start(fillers: float) -> Array:
    """Each label's share of documents' first gaps, if this share of them holds a filler."""
    before_pause = fillers * FILLERS_BESIDE_A_PAUSE
    return _shares(F=fillers - before_pause, FP=before_pause)


def with_filler_labels(pauses: Crf) -> Crf:
    """Fillers fall where pauses do, so each label with a filler takes the weights of a pause."""
    strengths = np.full(len(LABELS), _DAMPING, np.float32)
    strengths[NOTHING] = 0
    tables = {}
    for name in ("bias", "word", "pos", "pos_pair", "mora", "word_pair"):
        table = getattr(pauses, name)
        tables[name] = (table[..., [PAUSE]] - table[..., [NOTHING]]) * strengths
    alike = np.where(HOLDS_PAUSE, PAUSE, NOTHING)
    transitions = pauses.transitions[np.ix_(alike, alike)] * np.float32(_DAMPING)
    return replace(pauses, present=np.ones(len(LABELS), bool), transitions=transitions, **tables)


def calibrated(model: GapModel, text: Words, between_words: Array, at_start: Array) -> GapModel:
    """The model with its biases, and the weights of a document's start, moved to give these shares.

    Args:
        model: One that has all labels.
        text: Words without fillers, on which the shares are to hold.
        between_words: Each label's share of the gaps inside documents.
        at_start: The same for their first gaps.
    """
    features = model.inventory.features(text)
    is_first = text.ids == START
    is_inner = ~is_first & ~document_ends(text.ids)
    start_id = features.word[features.places[0]]
    crf = model.crf
    for _ in range(_CALIBRATION_ROUNDS):
        marginals = crf.marginals(features)
        inner_shift = np.log(between_words / marginals[is_inner].mean(axis=0))
        first_shift = np.log(at_start / marginals[is_first].mean(axis=0))
        word = crf.word.copy()
        # The first gap has the bias too.
        word[start_id, REACH] += first_shift - inner_shift
        crf = replace(crf, bias=(crf.bias + inner_shift).astype(np.float32), word=word)
    return replace(model, crf=crf)
