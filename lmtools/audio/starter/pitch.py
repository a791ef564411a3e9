"""F0 estimation with a comb filter (Goto et al., 2.1.1).

The paper takes each frame's best F0, which jumps to any bark or cry. We track F0 over time with a Viterbi search.
"""

import numpy as np

from lmtools.audio.starter.constants import Tracking
from lmtools.audio.starter.spectra import BIN_HZ
from lmtools.runtime.native import Array, kernel

# In Hz, a fifth of a semitone apart, from 65 to 514.
F0_CANDIDATES = 65 * 2 ** (np.arange(180) / 60)
# The comb has at most this many teeth, up to this frequency.
_TEETH = 16
_COMB_HZ = 2000
_WEIGHTS = np.arange(1, _TEETH + 1) ** -0.7
# The number of FFT bins that the comb can reach.
_BINS = int((_COMB_HZ + F0_CANDIDATES[-1]) / BIN_HZ)
# Peaks under this share of the highest hardly count.
_FLOOR = 0.02


@kernel
def _comb(heights: Array, fits: Array) -> None:
    """Fill `fits` (frames, candidates) with the comb scores of the compressed spectra `heights` (frames, bins)."""
    for frame in range(len(heights)):
        spectrum = heights[frame]
        for candidate in range(len(F0_CANDIDATES)):
            f0 = F0_CANDIDATES[candidate] / BIN_HZ
            fit = previous = 0.0
            for tooth in range(min(int(_COMB_HZ / F0_CANDIDATES[candidate]), _TEETH)):
                centre = (tooth + 1) * f0 + 0.5
                gaps = (spectrum[int(centre - f0 / 2)] + spectrum[int(centre + f0 / 2)]) / 2
                score = spectrum[int(centre)] - gaps
                in_common = min(score, previous) if tooth else 0.0
                fit += _WEIGHTS[tooth] * (score + in_common)
                previous = score
            fits[frame, candidate] = fit


def comb(spectra: Array) -> Array:
    """The comb filter's score for each F0 candidate in each amplitude spectrum, as (frames, candidates).

    A tooth scores its harmonic's height less that of the gaps beside it, which cancels broadband noise. Each pair of
    neighbouring teeth adds the lower of its two scores, so a high call gives little to the subharmonics of its F0.
    """
    amplitudes = spectra[:, :_BINS]
    # Normalising makes the score independent of the level. The square root keeps one loud peak from dominating.
    shares = amplitudes / amplitudes.max(axis=1, keepdims=True)
    fits = np.empty((len(spectra), len(F0_CANDIDATES)))
    _comb(np.sqrt(shares + _FLOOR), fits)
    return fits


@kernel
def _viterbi_forward(
    totals: Array, fits: Array, step_cost: float, jump_cost: float, backpointers: Array
) -> None:
    """Extend the best path to each F0 candidate. A move costs `step_cost` a candidate, but at most `jump_cost`.

    `totals` (frames + 1, candidates) has the path scores so far in its first row, and receives the later ones.
    `fits` (frames, candidates) has the comb's scores. `backpointers`, of that shape, receives the previous candidates.
    """
    count = fits.shape[1]
    reach = int(jump_cost / step_cost)
    for frame in range(len(fits)):
        previous = totals[frame]
        leader = previous.argmax()
        for candidate in range(count):
            source = leader
            best = previous[leader] - jump_cost
            for near in range(max(candidate - reach, 0), min(candidate + reach + 1, count)):
                total = previous[near] - step_cost * abs(near - candidate)
                if total > best:
                    source = near
                    best = total
            backpointers[frame, candidate] = source
            # Relative to the leader, so that scores stay small however long the audio is.
            totals[frame + 1, candidate] = best - previous[leader] + fits[frame, candidate]


class PitchTracker:
    """A streaming Viterbi search for F0, which decides each frame `lag` frames later."""

    def __init__(self, constants: Tracking) -> None:
        self._constants = constants
        self._totals = np.zeros(len(F0_CANDIDATES))
        self._backpointers = np.zeros((0, len(F0_CANDIDATES)), int)

    def feed(self, fits: Array) -> Array:
        """Take the comb's scores for the next frames, and return the F0s in Hz of the frames that are now decided."""
        constants = self._constants
        totals = np.vstack([self._totals, fits])
        new_backpointers = np.empty(fits.shape, int)
        _viterbi_forward(
            totals, fits, float(constants.step_cost), float(constants.jump_cost), new_backpointers
        )
        backpointers = np.vstack([self._backpointers, new_backpointers])

        decided = max(len(backpointers) - constants.lag, 0)
        # Trace back to each decided frame from the best candidate `lag` frames after it.
        paths = totals[len(totals) - decided :].argmax(axis=1)
        for later in range(constants.lag, 0, -1):
            paths = backpointers[np.arange(decided) + later, paths]
        self._totals = totals[-1]
        self._backpointers = backpointers[decided:]
        return np.asarray(F0_CANDIDATES[paths])

    def finish(self) -> Array:
        path = []
        candidate = self._totals.argmax()
        for backpointers in self._backpointers[::-1]:
            path.append(candidate)
            candidate = backpointers[candidate]
        return np.asarray(F0_CANDIDATES[path[::-1]])
