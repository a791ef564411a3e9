"""The six things that a gap can hold, and reading them off a spoken corpus."""

from dataclasses import dataclass, replace

import numpy as np

from lmtools.morphology.words import LONG_PAUSE, START, Words, document_ends
from lmtools.runtime.native import Array

# O is nothing, P a pause and F a filler, in the order in which they are said.
LABELS = ("O", "P", "F", "PF", "FP", "PFP")
NOTHING, PAUSE, FILLER = 0, 1, 2
# A filler's label is FILLER plus these bits.
PAUSE_BEFORE, PAUSE_AFTER = 1, 2
HOLDS_PAUSE = np.array(["P" in label for label in LABELS])
HOLDS_FILLER = np.array(["F" in label for label in LABELS])


@dataclass(frozen=True)
class LabelledGaps:
    """Training data: `words` without their fillers, and the index in LABELS of each word's gap.

    For each filler, `filler_gaps` has the gap in which it stood, and `filler_ids` its id in `words.entries`.
    """

    words: Words
    labels: Array
    filler_gaps: Array
    filler_ids: Array


def labels_seen(labels: Array) -> Array:
    """For each of LABELS, whether it occurs."""
    return np.bincount(labels, minlength=len(LABELS)) > 0


def label_gaps(words: Words) -> LabelledGaps:
    """Label each gap by the input's pauses and fillers.

    A long pause starts a new sequence, and a pause at the edge of a sequence is ignored.
    """
    words = words.inserting(np.flatnonzero(words.flags & LONG_PAUSE) + 1, START, 0, 0)
    paused = (words.pauses >= 0.5) & (words.ids != START) & ~document_ends(words.ids)
    bare, origins = replace(words, pauses=paused.astype(np.float32)).without_fillers()

    # A sequence of nothing but fillers is gone from `bare`, and its fillers belong to no gap.
    fillers = np.flatnonzero(words.is_filler)
    sequence = np.cumsum(words.ids == START)
    gaps = np.searchsorted(origins, fillers) - 1
    follows_a_word = gaps >= 0
    fillers, gaps = fillers[follows_a_word], gaps[follows_a_word]
    attached = sequence[origins[gaps]] == sequence[fillers]
    fillers, gaps = fillers[attached], gaps[attached]

    labels = paused[origins].astype(np.uint8)
    # numpy adds once to a gap that is named twice.
    labels[gaps] += FILLER
    labels[gaps[paused[fillers]]] += PAUSE_AFTER
    return LabelledGaps(bare, labels, gaps, words.ids[fillers])
