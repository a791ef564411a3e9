"""Each frame's F0 and spectral envelope, from its strongest harmonic structure (Goto et al., 2.1.1 and 2.1.2)."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.reading import RATE
from lmtools.runtime.native import Array, kernel

HOP = RATE // 100
WINDOW = 1024
ENVELOPE_POINTS = 15
_ENVELOPE_STEP_HZ = 200.0
ENVELOPE_HZ = _ENVELOPE_STEP_HZ * np.arange(1, ENVELOPE_POINTS + 1)
_FFT_SIZE = 4096
_BIN_HZ = RATE / _FFT_SIZE
# No harmonic that is looked at lies above these bins.
_BINS = _FFT_SIZE // 3
_LOWEST_HZ = 65.0
# Far above any voice, or a whistle would be taken for a harmonic of one.
_HIGHEST_HZ = 1400.0
_STEP_CENTS = 10
_RANGE_CENTS = 1200 * np.log2(_HIGHEST_HZ / _LOWEST_HZ)
_CANDIDATES = _LOWEST_HZ * 2 ** (np.arange(0, _RANGE_CENTS, _STEP_CENTS) / 1200)
# A voice's harmonic at a formant can outweigh all the others, so a candidate over 500 Hz is handicapped.
# A true tone up there still wins, as it scores at least 1.41 times what any lower candidate does.
_HANDICAPS = np.where(_CANDIDATES > 500, 1.3, 1.0)
# The comb has at most this many teeth, up to this frequency.
_TEETH = 16
_COMB_HZ = 2000.0
_TAPER = np.hanning(WINDOW)
# The Gaussian around each harmonic, as a share of F0.
_HARMONIC_SPREAD = 0.2


class Frames(NamedTuple):
    """The strongest harmonic structure of each frame.

    Attributes:
        cents: (frames,). F0, in cents above the lowest.
        clarity: (frames,). How far the harmonics stand out, up to 1.
        envelopes: (frames, ENVELOPE_POINTS). Their power, at every 200 Hz.
    """

    cents: Array
    clarity: Array
    envelopes: Array


@kernel
def _at(amplitudes: Array, hertz: float) -> float:
    """The amplitude at any frequency. `amplitudes` is one frame's spectrum, (bins,)."""
    place = hertz / _BIN_HZ
    below = int(place)
    return float(amplitudes[below] + (place - below) * (amplitudes[below + 1] - amplitudes[below]))


@kernel
def _comb(amplitudes: Array, f0: float) -> tuple[float, float]:
    """What the comb passes at the harmonics, and what lies between them. The difference cancels broad noise.

    `amplitudes` is one frame's spectrum, (bins,).
    """
    on = between = 0.0
    below = _at(amplitudes, 0.5 * f0)
    for tooth in range(1, min(int(_COMB_HZ / f0), _TEETH) + 1):
        above = _at(amplitudes, (tooth + 0.5) * f0)
        weight = 1 / np.sqrt(tooth)
        on += weight * _at(amplitudes, tooth * f0)
        between += weight * 0.5 * (below + above)
        below = above
    return on, between


@kernel
def _harmonic_power(amplitudes: Array, centre: float, f0: float) -> float:
    """The most power under a Gaussian around `centre` Hz. `amplitudes` is one frame's spectrum, (bins,)."""
    first = int((centre - 0.4 * f0) / _BIN_HZ)
    last = int((centre + 0.4 * f0) / _BIN_HZ)
    strongest = 0.0
    for at in range(first, last + 1):
        distance = (at * _BIN_HZ - centre) / (_HARMONIC_SPREAD * f0)
        strongest = max(strongest, amplitudes[at] ** 2 * np.exp(-0.5 * distance**2))
    return strongest


@kernel
def _peak(scores: Array) -> float:
    """Where `scores`, (candidates,), is highest: the top of a parabola through the best and its neighbours."""
    best = 1
    for number in range(2, len(scores) - 1):
        if scores[number] > scores[best]:
            best = number
    curvature = scores[best - 1] - 2 * scores[best] + scores[best + 1]
    shift = 0.0
    if curvature < 0:
        shift = 0.5 * (scores[best - 1] - scores[best + 1]) / curvature
    return best + min(max(shift, -1.0), 1.0)


@kernel
def _analyse(spectra: Array, candidates: Array, scores: Array, frames: Frames) -> None:
    """Find each frame's F0 with the comb, and read the envelope off its harmonics.

    Args:
        spectra: (frames, bins). Amplitudes.
        candidates: (candidates,). The F0s to try, in Hz.
        scores: (candidates,). Room for what the comb gives for each.
        frames: Receives the results.
    """
    for frame in range(len(spectra)):
        amplitudes = spectra[frame]
        for number in range(len(candidates)):
            on, between = _comb(amplitudes, candidates[number])
            scores[number] = (on - between) / _HANDICAPS[number]
        frames.cents[frame] = _peak(scores) * _STEP_CENTS
        f0 = _LOWEST_HZ * 2 ** (frames.cents[frame] / 1200)
        on, between = _comb(amplitudes, f0)
        frames.clarity[frame] = (on - between) / (on + between + 1e-4)
        for point in range(ENVELOPE_POINTS):
            place = max((point + 1) * _ENVELOPE_STEP_HZ / f0, 1.0)
            harmonic = int(place)
            below = _harmonic_power(amplitudes, harmonic * f0, f0)
            above = _harmonic_power(amplitudes, (harmonic + 1) * f0, f0)
            frames.envelopes[frame, point] = below + (place - harmonic) * (above - below)


def hertz_of(cents: Array) -> Array:
    """The F0s in Hz, from the `cents` of `Frames`."""
    return np.asarray(_LOWEST_HZ * 2 ** (cents / 1200))


def analyse_frames(samples: Array) -> Frames:
    """Analyse each whole window of the samples, `HOP` apart."""
    windows = sliding_window_view(samples, WINDOW)[::HOP]
    spectra = np.abs(np.fft.rfft(windows * _TAPER, _FFT_SIZE)[:, :_BINS])
    count = len(windows)
    frames = Frames(
        cents=np.empty(count), clarity=np.empty(count), envelopes=np.empty((count, ENVELOPE_POINTS))
    )
    _analyse(spectra, _CANDIDATES, np.empty(len(_CANDIDATES)), frames)
    return frames
