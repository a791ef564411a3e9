"""The streaming filled-pause detector (Goto et al., 2.1.3). In a held vowel, F0 and the envelope barely move.

Lines are fitted to the last frames of F0 (in cents) and of each envelope point (in dB), with slopes b and errors e:

    A_f = |b|        A_s = mean(b^2) * mean(e^2)        P = exp(-((R S_f + (1 - R) S_s) / W)^2)

where S_f and S_s are short averages of A_f and A_s. A filled pause is a long enough run of high P.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.harmonics import ENVELOPE_POINTS, HOP, WINDOW, analyse_frames
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.progress import step

_FRAME_SECONDS = HOP / RATE
_FRAMES_AT_ONCE = 256


@dataclass(frozen=True)
class Constants:
    """Set on development audio; see docs/starter.md. Lengths are in frames."""

    fitted: int = 8
    averaged: int = 4
    r: float = 0.39
    w: float = 3.9
    # The envelope is floored at this share of its sum, since its valleys hold only noise.
    floor: float = 0.001
    # Silence and steady hiss are stable too, so a frame must have harmonics this clear.
    clarity: float = 0.5
    # P must stay above `rise` for `shortest` frames. The pause ends once P has been under `fall` for `bridged`.
    rise: float = 0.37
    fall: float = 1e-6
    shortest: int = 15
    bridged: int = 8


@dataclass(frozen=True)
class FilledPause:
    """A held vowel.

    Attributes:
        start: Where it starts, in seconds from the start of the audio.
        end: Where it ends.
    """

    start: float
    end: float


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
        tracks: (frames, at least 1 + ENVELOPE_POINTS). F0 in cents, and then the envelope in dB.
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


class Detector:
    """Feed it 16 kHz samples in chunks of any size. It keeps only the last few frames."""

    def __init__(self, constants: Constants | None = None) -> None:
        self._constants = constants or Constants()
        self._history = self._constants.fitted + self._constants.averaged - 2
        # Frame k is centred on sample k * HOP.
        self._samples = np.zeros(WINDOW // 2)
        self._tracks = np.zeros((self._history, ENVELOPE_POINTS + 2))
        self._frame = 0
        # For how many frames in a row P has been at `rise`.
        self._run = 0
        self._start: int | None = None
        self._last_high = 0

    def confidences(self, cents: Array, clarity: Array, envelopes: Array) -> Array:
        """P for each of the next frames, from the arrays of `analyse_frames`."""
        constants = self._constants
        frames = len(cents)
        shares = envelopes / (envelopes.sum(axis=1, keepdims=True) + 1e-30)
        levels = 10 * np.log10(shares + constants.floor)
        tracks = np.vstack([self._tracks, np.column_stack([cents, levels, clarity])])
        self._tracks = tracks[frames:]

        movements = np.empty((len(tracks) - constants.fitted + 1, 2))
        _movements(tracks, constants.fitted, movements)
        totals = sum(movements[lag : lag + frames] for lag in range(constants.averaged))
        pitch, envelope = np.asarray(totals / constants.averaged).T
        movement = constants.r * pitch + (1 - constants.r) * envelope
        stability = np.exp(-((movement / constants.w) ** 2))
        return np.where(clarity >= constants.clarity, stability, 0.0)

    def _ended(self) -> Iterator[FilledPause]:
        if self._start is not None:
            start = max(self._start, 0) * _FRAME_SECONDS
            end = self._last_high * _FRAME_SECONDS
            yield FilledPause(round(start, 2), round(end, 2))
        self._start = None
        self._run = 0

    def decide(self, confidences: Array) -> Iterator[FilledPause]:
        """The filled pauses that end in the next frames, given the P of each."""
        constants = self._constants
        for confidence in confidences.tolist():
            self._run = self._run + 1 if confidence >= constants.rise else 0
            if self._start is None and self._run >= constants.shortest:
                # P looks back, so the vowel was already steady that much earlier.
                self._start = max(self._frame - self._run + 1 - self._history, self._last_high)
            if self._start is not None and confidence >= constants.fall:
                self._last_high = self._frame
            elif self._start is not None and self._frame - self._last_high >= constants.bridged:
                yield from self._ended()
            self._frame += 1

    def feed(self, samples: Array) -> list[FilledPause]:
        """The filled pauses that have ended."""
        found: list[FilledPause] = []
        for start in range(0, len(samples), _FRAMES_AT_ONCE * HOP):
            self._samples = np.append(self._samples, samples[start : start + _FRAMES_AT_ONCE * HOP])
            if len(self._samples) >= WINDOW:
                confidences = self.confidences(*analyse_frames(self._samples))
                self._samples = self._samples[len(confidences) * HOP :]
                found += self.decide(confidences)
        return found

    def finish(self) -> list[FilledPause]:
        """Also ends one that the audio cut off."""
        return [*self.feed(np.zeros(WINDOW // 2 - 1)), *self._ended()]


def filled_pauses(blocks: Iterable[Array]) -> Iterator[FilledPause]:
    """Each filled pause in blocks of 16 kHz samples, as soon as it has ended."""
    detector = Detector()
    for block in blocks:
        yield from detector.feed(block)
    yield from detector.finish()


def scan(blocks: Iterable[Array]) -> tuple[float, list[FilledPause]]:
    """The length of the audio in seconds, and all its filled pauses. Progress is shown meanwhile."""
    detector = Detector()
    pauses = []
    length = 0
    with step("Seconds of audio") as report:
        for block in blocks:
            pauses += detector.feed(block)
            length += len(block)
            report(length / RATE)
    return length / RATE, pauses + detector.finish()
