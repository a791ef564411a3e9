"""Each frame's F0 and spectral envelope, from its strongest harmonic structure (Goto et al., 2.1.1 and 2.1.2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.reading import RATE
from lmtools.runtime.native import Array, kernel

HOP, WINDOW = RATE // 100, 1024
ENVELOPE_POINTS, _ENVELOPE_STEP_HZ = 15, 200.0
_FFT_SIZE = 4096
_BIN_HZ = RATE / _FFT_SIZE
_LOWEST_HZ, _HIGHEST_HZ, _STEP_CENTS = 65.0, 500.0, 10
_CANDIDATES = _LOWEST_HZ * 2 ** (np.arange(0, 1200 * np.log2(_HIGHEST_HZ / _LOWEST_HZ), _STEP_CENTS) / 1200)
# The comb has at most this many teeth, up to this frequency.
_TEETH, _COMB_HZ = 16, 2000.0
_TAPER = np.hanning(WINDOW)
# The Gaussian around each harmonic, as a share of F0.
_HARMONIC_SPREAD = 0.2


@kernel
def _at(spectrum: Array, hertz: float) -> float:
    below = int(hertz / _BIN_HZ)
    return float(spectrum[below] + (hertz / _BIN_HZ - below) * (spectrum[below + 1] - spectrum[below]))


@kernel
def _comb(amplitudes: Array, f0: float) -> tuple[float, float]:
    """What the comb passes at the harmonics, and what lies between them. The difference cancels broad noise."""
    on = between = 0.0
    below = _at(amplitudes, 0.5 * f0)
    for tooth in range(1, min(int(_COMB_HZ / f0), _TEETH) + 1):
        above, weight = _at(amplitudes, (tooth + 0.5) * f0), 1 / np.sqrt(tooth)
        on += weight * _at(amplitudes, tooth * f0)
        between += weight * 0.5 * (below + above)
        below = above
    return on, between


@kernel
def _harmonic_power(amplitudes: Array, centre: float, f0: float) -> float:
    strongest = 0.0
    for at in range(int((centre - 0.4 * f0) / _BIN_HZ), int((centre + 0.4 * f0) / _BIN_HZ) + 1):
        distance = (at * _BIN_HZ - centre) / (_HARMONIC_SPREAD * f0)
        strongest = max(strongest, amplitudes[at] ** 2 * np.exp(-0.5 * distance**2))
    return strongest


@kernel
def _analyse(
    spectra: Array, candidates: Array, scores: Array, cents: Array, clarity: Array, envelopes: Array
) -> None:
    for frame in range(len(spectra)):
        amplitudes, best = spectra[frame], 1
        for number in range(len(candidates)):
            on, between = _comb(amplitudes, candidates[number])
            scores[number] = on - between
        for number in range(2, len(candidates) - 1):
            best = number if scores[number] > scores[best] else best
        curve = scores[best - 1] - 2 * scores[best] + scores[best + 1]
        shift = min(max(0.5 * (scores[best - 1] - scores[best + 1]) / curve, -1.0), 1.0) if curve < 0 else 0.0
        cents[frame] = (best + shift) * _STEP_CENTS
        f0 = _LOWEST_HZ * 2 ** (cents[frame] / 1200)
        on, between = _comb(amplitudes, f0)
        clarity[frame] = (on - between) / (on + between + 1e-4)
        for point in range(ENVELOPE_POINTS):
            place = max((point + 1) * _ENVELOPE_STEP_HZ / f0, 1.0)
            below, above = (
                _harmonic_power(amplitudes, int(place) * f0, f0), _harmonic_power(amplitudes, (int(place) + 1) * f0, f0)
            )  # fmt: skip
            envelopes[frame, point] = below + (place - int(place)) * (above - below)


def analyse_frames(samples: Array) -> tuple[Array, Array, Array]:
    """For each whole frame: F0 in cents above the lowest, how clear its harmonics are (to 1), and the envelope."""
    frames = sliding_window_view(samples, WINDOW)[::HOP]
    spectra = np.abs(np.fft.rfft(frames * _TAPER, _FFT_SIZE)[:, : _FFT_SIZE // 3])
    cents, clarity, envelopes = (
        np.empty(len(frames)),
        np.empty(len(frames)),
        np.empty((len(frames), ENVELOPE_POINTS)),
    )
    _analyse(spectra, _CANDIDATES, np.empty(len(_CANDIDATES)), cents, clarity, envelopes)
    return cents, clarity, envelopes
