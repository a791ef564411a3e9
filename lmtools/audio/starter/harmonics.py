"""Each frame's envelope, read off the harmonics of its F0 (Goto et al., 2.1.2), and the noise between them."""

import numpy as np

from lmtools.audio.starter.constants import Tracking
from lmtools.audio.starter.pitch import F0_CANDIDATES, PitchTracker, comb
from lmtools.audio.starter.spectra import BIN_HZ, BINS, Spectrograph
from lmtools.runtime.native import Array, kernel

_STEP_HZ = 200
BAND_HZ = _STEP_HZ * np.arange(1, 41)
BINS_IN_BAND = _STEP_HZ / BIN_HZ
ENVELOPE_HZ = BAND_HZ[:15]
_TOP_HZ = int(ENVELOPE_HZ[-1])
# A vowel's first formant, and with it most of its power, lies at or under this frequency.
FIRST_FORMANT_HZ = 1000
# As shares of F0: the deviation of the Gaussian at each harmonic, and half the width over which noise is averaged.
_HARMONIC_SPREAD = 0.2
_GAP_SPREAD = 0.1
# For `support`, this multiple of the noise's amplitude is subtracted from a harmonic's, as noise has peaks too.
_NOISE_PEAK = 2

FRAME_DTYPE = np.dtype(
    [
        ("hertz", float),  # F0
        # The amplitudes of the harmonics and of the noise between them, at every 200 Hz up to 3 kHz.
        ("envelope", float, len(ENVELOPE_HZ)),
        ("noise", float, len(ENVELOPE_HZ)),
        # The ratio of the strongest harmonic up to `FIRST_FORMANT_HZ` to the noise beside it.
        ("clarity_db", float),
        # The amplitude of that harmonic's stronger neighbour, as a share of its own.
        ("support", float),
        # All the power around each of `BAND_HZ`, harmonic or not.
        ("bands", float, len(BAND_HZ)),
    ]
)


@kernel
def _harmonic_power(powers: Array, centre: float, f0: float) -> float:
    """The highest of one frame's `powers`, weighted by a Gaussian at `centre`. `centre` and `f0` are in FFT bins."""
    strongest = 0.0
    for at in range(int(centre - 0.4 * f0), int(centre + 0.4 * f0) + 1):
        distance = (at - centre) / (_HARMONIC_SPREAD * f0)
        strongest = max(strongest, powers[at] * np.exp(-0.5 * distance**2))
    return strongest


@kernel
def _gap_power(powers: Array, centre: float, f0: float) -> float:
    """The mean of one frame's `powers` around `centre`, between two harmonics. `centre` and `f0` are in FFT bins."""
    first = round(centre - _GAP_SPREAD * f0)
    last = round(centre + _GAP_SPREAD * f0)
    return float(powers[first : last + 1].mean())


@kernel
def _read_harmonics(powers: Array, hertz: Array, harmonics: Array, noise: Array) -> None:
    """Measure each frame's harmonics, up to the first above 3 kHz, from `powers` (frames, bins) and its F0 in `hertz`.

    `harmonics` (frames, harmonics) receives the power of each, and `noise` the mean power in the gaps beside it.
    """
    for frame in range(len(powers)):
        f0 = hertz[frame] / BIN_HZ
        below = _gap_power(powers[frame], 0.5 * f0, f0)
        for number in range(1, int(_TOP_HZ / hertz[frame]) + 2):
            above = _gap_power(powers[frame], (number + 0.5) * f0, f0)
            harmonics[frame, number - 1] = _harmonic_power(powers[frame], number * f0, f0)
            noise[frame, number - 1] = (below + above) / 2
            below = above


def _envelope(powers: Array, hertz: Array) -> Array:
    """The amplitudes at `ENVELOPE_HZ`, by linear interpolation of `powers` (frames, harmonics) at multiples of F0."""
    places = np.maximum(ENVELOPE_HZ / hertz[:, None] - 1, 0)
    numbers = places.astype(int)
    below = np.take_along_axis(powers, numbers, axis=1)
    above = np.take_along_axis(powers, numbers + 1, axis=1)
    return np.asarray(np.sqrt(below + (places - numbers) * (above - below)))


def _frame_features(spectra: Array, hertz: Array) -> Array:
    """A record of `FRAME_DTYPE` for each of the amplitude `spectra` (frames, bins), given their F0s in `hertz`."""
    powers = spectra**2
    numbers = np.arange(1, _TOP_HZ / F0_CANDIDATES[0] + 2)
    harmonics, noise = np.zeros((2, len(hertz), len(numbers)))
    _read_harmonics(powers, hertz, harmonics, noise)

    rows = np.arange(len(hertz))
    is_low = np.outer(hertz, numbers) <= FIRST_FORMANT_HZ
    strongest = (harmonics * is_low).argmax(axis=1)
    peak = harmonics[rows, strongest]
    over_noise = np.sqrt(harmonics) - _NOISE_PEAK * np.sqrt(noise)
    # The first harmonic has no neighbour below: -1 is the last column, which is empty.
    neighbour = np.maximum(over_noise[rows, strongest - 1], over_noise[rows, strongest + 1])

    frames = np.empty(len(hertz), FRAME_DTYPE)
    frames["hertz"] = hertz
    frames["envelope"] = _envelope(harmonics, hertz)
    frames["noise"] = _envelope(noise, hertz)
    frames["clarity_db"] = 10 * np.log10(peak / noise[rows, strongest])
    frames["support"] = neighbour / np.sqrt(peak)
    frames["bands"] = np.add.reduceat(powers, ((BAND_HZ - _STEP_HZ / 2) / BIN_HZ).astype(int), axis=1)
    return frames


class FrameAnalyser:
    """Turns 16 kHz samples into frames. Each comes out once the tracker has decided its F0."""

    def __init__(self, constants: Tracking) -> None:
        self._spectrograph = Spectrograph()
        self._tracker = PitchTracker(constants)
        self._undecided = np.zeros((0, BINS), np.float32)

    def feed(self, samples: Array) -> Array:
        spectra = self._spectrograph.feed(samples)
        hertz = self._tracker.feed(comb(spectra))
        decided, self._undecided = np.split(np.vstack([self._undecided, spectra]), [len(hertz)])
        return _frame_features(decided, hertz)

    def finish(self) -> Array:
        return _frame_features(self._undecided, self._tracker.finish())
