"""The streaming filled-pause detector (Goto et al., 2.1.3): a filled pause is a long enough run of high P."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.confidence import Constants, Meter
from lmtools.audio.starter.harmonics import HOP, WINDOW, Frames, analyse_frames
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step

_FRAME_SECONDS = HOP / RATE
_FRAMES_AT_ONCE = 256


@dataclass(frozen=True)
class FilledPause:
    """A held vowel.

    Attributes:
        start: Where it starts, in seconds from the start of the audio.
        end: Where it ends.
    """

    start: float
    end: float


class Detector:
    """Feed it 16 kHz samples in chunks of any size. It keeps only the last few frames."""

    def __init__(self, constants: Constants | None = None) -> None:
        self._constants = constants or Constants()
        self._meter = Meter(self._constants)
        # Frame k is centred on sample k * HOP.
        self._samples = np.zeros(WINDOW // 2)
        self._frame = 0
        # For how many frames in a row a voice's P has been at `rise`.
        self._run = 0
        self._start: int | None = None
        self._last_high = 0

    def _ended(self) -> Iterator[FilledPause]:
        if self._start is not None and self._last_high - self._start <= self._constants.longest:
            start = self._start * _FRAME_SECONDS
            end = self._last_high * _FRAME_SECONDS
            yield FilledPause(round(start, 2), round(end, 2))
        self._start = None
        self._run = 0

    def decide(self, frames: Frames) -> Iterator[FilledPause]:
        """The filled pauses that end in `frames`, which follow those given before."""
        constants = self._constants
        evidence = self._meter.measure(frames)
        for confidence, is_voice in zip(
            evidence.confidences.tolist(), evidence.is_voice.tolist(), strict=True
        ):
            self._run = self._run + 1 if is_voice and confidence >= constants.rise else 0
            if self._start is None and self._run >= constants.shortest:
                # P looks back, so the vowel was already steady that much earlier.
                self._start = max(self._frame - self._run + 1 - constants.history, self._last_high)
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
                frames = analyse_frames(self._samples)
                self._samples = self._samples[len(frames.cents) * HOP :]
                found += self.decide(frames)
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
