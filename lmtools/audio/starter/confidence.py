"""How much each frame is like a held vowel (Goto et al., 2.1.3), in which F0 and the envelope barely move.

Lines are fitted to the last frames of F0 (in cents) and of each envelope point (in dB), with slopes b and errors e:

    A_f = |b|        A_s = mean(b^2) * mean(e^2)        P = exp(-((R S_f + (1 - R) S_s) / W)^2)

where S_f and S_s are short averages of A_f and A_s. Hums and whistles are steady too, so a frame is also tested
for being a voice, which the paper does not do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.starter.harmonics import ENVELOPE_HZ, ENVELOPE_POINTS, Frames, hertz_of
from lmtools.runtime.native import Array, kernel

# A vowel's first formant, and with it much of its power, lies at or under this frequency.
_FIRST_FORMANT_HZ = 1000
_SILENT_POWER = 1e-30


@dataclass(frozen=True)
class Constants:
    """Set on development audio; see docs/starter.md. Lengths are in frames."""

    fitted: int = 16
    averaged: int = 8
    r: float = 0.0816
    w: float = 0.735
    # The envelope is floored at this share of its sum, since its valleys hold only noise.
    floor: float = 0.003
    # A voice has harmonics this clear on average, an F0 no higher, and this share of its power at the first formant.
    clarity: float = 0.5
    highest_hz: float = 400
    low_share: float = 0.4
    # It also stands this far above the quietest of the last `background` frames.
    prominence_db: float = 3
    background: int = 200
    # A voice's P must stay above `rise` for `shortest` frames. The pause ends once P has been under `fall` for
    # `bridged`. What lasts over `longest` is no hesitation.
    rise: float = 0.37
    fall: float = 1e-6
    shortest: int = 14
    bridged: int = 8
    longest: int = 300

    @property
    def history(self) -> int:
        """How many frames before its own a P depends on."""
        return self.fitted + self.averaged - 2


class Evidence(NamedTuple):
    """What speaks for a held vowel in each frame.

    Attributes:
        confidences: (frames,). P.
        is_voice: (frames,). Whether the harmonics, the pitch, the envelope and the level are those of a voice.
    """

    confidences: Array
    is_voice: Array


@kernel
def _line(tracks: Array, column: int, first: int, length: int) -> tuple[float, float]:
    """Fit a least-squares line to a part of one track.

    Args:
        tracks: (frames, tracks). Values over time.
        column: Which track.
        first: The first frame of the part.
        length: Its number of frames.

    Returns:
        The slope, and the mean square of the error.
    """
    mean = moment = squares = 0.0
    for frame in range(length):
        value = tracks[first + frame, column] - tracks[first, column]
        mean += value / length
        moment += (frame - (length - 1) / 2) * value
        squares += value**2
    slope = moment * 12 / (length * (length**2 - 1))
    error = (squares - slope * moment) / length - mean**2
    return slope, max(error, 0.0)


@kernel
def _movements(tracks: Array, fitted: int, movements: Array) -> None:
    """Measure how fast F0 and the envelope move.

    Args:
        tracks: (frames, 1 + ENVELOPE_POINTS). F0 in cents, and then the envelope in dB.
        fitted: The number of frames in a line.
        movements: (frames - fitted + 1, 2). Receives A_f and A_s of the lines that start at each frame.
    """
    for first in range(len(movements)):
        slopes = errors = 0.0
        for point in range(1, 1 + ENVELOPE_POINTS):
            slope, error = _line(tracks, point, first, fitted)
            slopes += slope**2
            errors += error
        pitch_slope, _ = _line(tracks, 0, first, fitted)
        movements[first, 0] = abs(pitch_slope)
        movements[first, 1] = slopes * errors / ENVELOPE_POINTS**2


class Meter:
    """Measures one run of frames after another. It keeps only as many as it looks back on."""

    def __init__(self, constants: Constants) -> None:
        self._constants = constants
        self._tracks = np.zeros((constants.history, 1 + ENVELOPE_POINTS))
        self._clarities = np.zeros(constants.history)
        # Silence is taken to precede the audio, which may open with a filled pause.
        self._powers = np.zeros(constants.background)

    def _confidences(self, cents: Array, shares: Array) -> Array:
        constants = self._constants
        count = len(cents)
        levels = 10 * np.log10(shares + constants.floor)
        tracks = np.vstack([self._tracks, np.column_stack([cents, levels])])
        self._tracks = tracks[count:]

        movements = np.empty((len(tracks) - constants.fitted + 1, 2))
        _movements(tracks, constants.fitted, movements)
        totals = sum(movements[lag : lag + count] for lag in range(constants.averaged))
        pitch, envelope = np.asarray(totals / constants.averaged).T
        movement = constants.r * pitch + (1 - constants.r) * envelope
        return np.asarray(np.exp(-((movement / constants.w) ** 2)))

    def _is_clear(self, clarities: Array) -> Array:
        recent = np.append(self._clarities, clarities)
        self._clarities = recent[len(clarities) :]
        means = sliding_window_view(recent, self._constants.history + 1).mean(axis=1)
        return np.asarray(means >= self._constants.clarity)

    def _is_prominent(self, powers: Array) -> Array:
        recent = np.append(self._powers, powers)
        self._powers = recent[len(powers) :]
        quietest = sliding_window_view(recent, self._constants.background + 1).min(axis=1)
        return np.asarray(powers >= quietest * 10 ** (self._constants.prominence_db / 10))

    def measure(self, frames: Frames) -> Evidence:
        """The evidence in `frames`, which follow those measured before."""
        constants = self._constants
        powers = frames.envelopes.sum(axis=1)
        shares = frames.envelopes / (powers[:, None] + _SILENT_POWER)
        is_voice = self._is_clear(frames.clarity) & self._is_prominent(powers)
        is_voice &= hertz_of(frames.cents) <= constants.highest_hz
        is_voice &= shares[:, ENVELOPE_HZ <= _FIRST_FORMANT_HZ].sum(axis=1) >= constants.low_share
        return Evidence(self._confidences(frames.cents, shares), is_voice)
