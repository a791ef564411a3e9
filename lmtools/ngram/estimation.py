"""Smooth: from counts on disk to probabilities on disk, a partition at a time, so that no task holds an order.

The stages are those of KenLM's lmplz (Heafield et al., 2013):

    adjust counts           adjust_counts.py   from the longest n-grams down, each order gives the next
    discounts               kneser_ney.py      from each order's counts of counts
    initial probabilities   smoothing.py       each kept n-gram's own share
    interpolate             interpolate.py     from single words up, with the back-off weights
    output                  output.py          the ARPA lines
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.runs import Run
from lmtools.counts.table import ONE
from lmtools.ngram.adjust_counts import adjust_counts
from lmtools.ngram.interpolate import InterpolatedPart, Level, Replies, interpolate
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.workspace import Workspace
from lmtools.symbols import BOS_ID, SP_ID, UNK_ID


@dataclass(frozen=True)
class EstimatedModel:
    """A smoothed model, held in the temporary files of `folder`.

    `levels[k]` has the (k + 1)-grams. `backoffs[k]` has the parts of the order above, which hold their back-off
    weights; it is empty for the top order. `tokens` is the expected number of tokens counted, and the two shares
    are the parts of that which are <sp> and <unk>.
    """

    vocabulary: list[str]
    smoother: Smoother
    levels: list[Level]
    backoffs: list[list[InterpolatedPart]]
    tokens: float
    pause_share: float
    unknown_share: float
    folder: Path

    @property
    def listed_words(self) -> list[str]:
        """The words of `vocabulary` that pass the cut-off."""
        return [
            self.vocabulary[number] for number in self.levels[0].words(0, len(self.levels[0]))[:, 0].tolist()
        ]

    @property
    def sizes(self) -> list[int]:
        return [len(level) for level in self.levels]


def estimate(
    runs: Sequence[Run], vocabulary: list[str], smoother: Smoother, workspace: Workspace
) -> EstimatedModel:
    """The smoothed model of these counts. The runs are deleted. An order that the cut-off empties is left out."""
    folder = workspace.new_folder()
    unigrams, orders = adjust_counts(runs, smoother, folder, workspace)
    tokens = int(unigrams.counts[:, 0].sum()) / ONE
    pauses, unknown = (
        int(unigrams.counts[unigrams.words[:, 0] == word, 0].sum()) / ONE for word in (SP_ID, UNK_ID)
    )
    unlisted = [*unigrams.words[~smoother.keeps(unigrams), 0], *([] if pauses else [SP_ID])]
    listed = np.delete(np.arange(len(vocabulary), dtype=np.uint32), unlisted)

    statistics = [np.sum([part.statistics for part in parts], axis=0) for parts in orders]
    smoother = smoother.fitted(len(listed) - 1, [smoother.statistics(unigrams), *statistics])
    probabilities = smoother.unigrams(unigrams, len(vocabulary))
    probabilities[BOS_ID] = 0

    levels = [Level([spill(folder / "ngrams-1", listed[:, None], probabilities[listed])])]
    backoffs: list[list[InterpolatedPart]] = []
    below: Sequence[Replies] | Spilled = spill(folder / "replies-1", probabilities)
    for order, adjusted in enumerate(orders, 2):
        task = partial(interpolate, smoother, folder, levels[-1], below)
        parts = list(workspace.map(task, adjusted, f"Smoothing {order}-grams"))
        workspace.discard(file for used in adjusted for file in (used.arrays, used.origins))
        level = Level([part.ngrams for part in parts])
        if not len(level):
            break
        levels.append(level)
        backoffs.append(parts)
        below = [part.replies for part in parts]
    return EstimatedModel(
        vocabulary, smoother, levels, [*backoffs, []], tokens, pauses / tokens, unknown / tokens, folder
    )
