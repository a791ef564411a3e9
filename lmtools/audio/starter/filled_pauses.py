"""The streaming filled-pause detector (Goto et al., 2.1.3). A run of high P is a filled pause if it is a voice."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.confidence import confidences
from lmtools.audio.starter.constants import Constants, Steadiness
from lmtools.audio.starter.harmonics import FRAME_DTYPE, FrameAnalyser
from lmtools.audio.starter.spectra import HOP
from lmtools.audio.starter.voice import is_voice
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step

_FRAME_SECONDS = HOP / RATE
_SAMPLES_AT_ONCE = 256 * HOP
_BLOCKS_AT_ONCE = 25


@dataclass(frozen=True)
class FilledPause:
    """A held vowel.

    Attributes:
        start: Where it starts, in seconds from the start of the audio.
        end: Where it ends.
    """

    start: float
    end: float


class _SteadyStretchFinder:
    """Finds steady stretches: runs of frames with a high confidence P, delimited with hysteresis and a hangover."""

    def __init__(self, constants: Steadiness) -> None:
        self._constants = constants
        # The first frames have no P, as it looks back.
        self._frame = constants.history
        self._start: int | None = None
        self._last_steady = 0

    def feed(self, frames: Array) -> Iterator[tuple[int, int]]:
        """The first and last frame of each stretch that ends. `frames` starts with `history` frames already fed."""
        constants = self._constants
        if len(frames) <= constants.history:
            return
        confidence = confidences(frames, constants)
        clarities = sliding_window_view(frames["clarity_db"], constants.history + 1)
        can_start = (confidence >= constants.start_confidence) & (
            clarities.mean(axis=1) >= constants.start_clarity_db
        )
        can_go_on = (confidence >= constants.end_confidence) & (clarities[:, -1] >= constants.end_clarity_db)
        for starts, goes_on in zip(can_start.tolist(), can_go_on.tolist(), strict=True):
            if self._start is None:
                if starts and goes_on:
                    # P looks back, so the vowel was already steady that much earlier.
                    self._start = max(self._frame - constants.history, self._last_steady)
                    self._last_steady = self._frame
            elif goes_on:
                self._last_steady = self._frame
            elif self._frame - self._last_steady >= constants.hangover_frames:
                yield from self.finish()
            self._frame += 1

    def finish(self) -> Iterator[tuple[int, int]]:
        if self._start is not None:
            yield self._start, self._last_steady
        self._start = None


class PauseFinder:
    """Finds filled pauses in a stream of analysed frames, of which it keeps only the last few seconds."""

    def __init__(self, constants: Constants) -> None:
        self._voice = constants.voice
        self._history = constants.steadiness.history
        self._stretches = _SteadyStretchFinder(constants.steadiness)
        # Stretches that wait for the frames after them, which the voice tests need.
        self._waiting: deque[tuple[int, int]] = deque()
        self._frames = np.zeros(0, FRAME_DTYPE)
        self._first_frame = 0

    def _between(self, start: int, end: int) -> Array:
        return self._frames[max(start - self._first_frame, 0) : end - self._first_frame]

    def _ready_pauses(self, until: float) -> Iterator[FilledPause]:
        """Dequeue the stretches that end before the frame `until`, and yield each that passes as a voice."""
        voice = self._voice
        while self._waiting and self._waiting[0][1] < until:
            first, last = self._waiting.popleft()
            end = last + 1
            if end - first > voice.max_frames:
                continue
            before = self._between(first - voice.frames_before, first)
            after = self._between(end, end + voice.frames_after)
            if is_voice(before, self._between(first, end), after, voice):
                yield FilledPause(round(first * _FRAME_SECONDS, 2), round(last * _FRAME_SECONDS, 2))

    def feed(self, frames: Array) -> list[FilledPause]:
        """Take the next frames, and return the filled pauses that can now be decided."""
        self._frames = np.concatenate([self._frames, frames])
        self._waiting.extend(self._stretches.feed(self._frames[-len(frames) - self._history :]))
        found = list(self._ready_pauses(self._first_frame + len(self._frames) - self._voice.frames_after))

        unneeded = max(
            len(self._frames) - self._voice.frames_before - self._voice.max_frames - self._voice.frames_after,
            0,
        )
        self._frames = self._frames[unneeded:]
        self._first_frame += unneeded
        return found

    def finish(self) -> list[FilledPause]:
        """The remaining filled pauses, including one that the end of the audio cut off."""
        self._waiting.extend(self._stretches.finish())
        return list(self._ready_pauses(np.inf))


class Detector:
    """The whole filled-pause detector. It takes 16 kHz samples in chunks of any size."""

    def __init__(self, constants: Constants | None = None) -> None:
        constants = constants or Constants()
        self._analyser = FrameAnalyser(constants.tracking)
        self._finder = PauseFinder(constants)

    def feed(self, samples: Array) -> list[FilledPause]:
        """Take the next samples, and return the filled pauses now known. Each is known 0.75 s after it ends."""
        found = []
        for start in range(0, len(samples), _SAMPLES_AT_ONCE):
            found += self._finder.feed(self._analyser.feed(samples[start : start + _SAMPLES_AT_ONCE]))
        return found

    def finish(self) -> list[FilledPause]:
        """The remaining filled pauses, including one that the end of the audio cut off."""
        return self._finder.feed(self._analyser.finish()) + self._finder.finish()


def scan_for_pauses(blocks: Iterable[Array]) -> tuple[float, list[FilledPause]]:
    """The length of the audio in seconds, and all its filled pauses. Progress is shown meanwhile."""
    detector = Detector()
    pauses = []
    length = 0
    remaining = iter(blocks)
    with step("Seconds of audio") as report:
        # Latency does not matter here, and long chunks are much faster.
        while batch := list(islice(remaining, _BLOCKS_AT_ONCE)):
            samples = np.concatenate(batch)
            pauses += detector.feed(samples)
            length += len(samples)
            report(length / RATE)
    return length / RATE, pauses + detector.finish()
