"""Speech Starter (Goto et al., 2.2 and 2.3): an utterance starts inside a filled pause, and ends once it is known."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.filled_pauses import Detector, FilledPause
from lmtools.audio.starter.julius import Julius, Recogniser
from lmtools.audio.starter.word_tree import WordTree
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

_FRAME = RATE // 100
# An utterance starts this long before its filled pause ends.
LEAD_FRAMES = 17
SETTLED_FRAMES = 20
# Julius gets files, so the utterance so far is decoded anew at each of these lengths, in frames.
_LENGTHS = range(80, 501, 30)
# The detector reports a pause well within this many samples of its end.
_LOOKBACK = RATE
# A held vowel that starts inside an utterance is part of its word, unless it outlasts it by this many frames.
_OVERHANG = 30
_OPTIONS = ("-1pass", "-progout", "-proginterval", "10", "-b", "1500")


@dataclass(frozen=True)
class Heard(Result):
    """A word that was said after a filled pause.

    Attributes:
        start: Where the utterance starts, inside the filled pause, in seconds from the start of the audio.
        end: Where the word became certain.
        word: The word, as the list spells it.
    """

    start: float
    end: float
    word: str


def _start_of(pause: FilledPause) -> int:
    return max(round(pause.end * 100) - LEAD_FRAMES, 0)


def settling(words: Iterable[str | None]) -> tuple[int, str] | None:
    """The number of frames after which the best hypothesis has first stayed long enough on one word."""
    last = None
    run = 0
    for frames, word in enumerate(words, 1):
        run = run + 1 if word == last else 1
        last = word
        if word is not None and run >= SETTLED_FRAMES:
            return frames, word
    return None


class _Backlog:
    """The filled pauses whose utterances are still open, and the audio that they need."""

    def __init__(self) -> None:
        self.pauses: deque[FilledPause] = deque()
        # How often the first of them has been decoded.
        self.tries = 0
        # The frame at which the last utterance ended.
        self.busy_until = 0
        self._audio = np.zeros(0, np.float32)
        self._forgotten = 0

    def add_audio(self, block: Array) -> None:
        self._audio = np.append(self._audio, block)

    def audio_from(self, frame: int) -> Array:
        return self._audio[frame * _FRAME - self._forgotten :]

    def forget_old_audio(self) -> None:
        unneeded = len(self._audio) - _LOOKBACK
        for pause in self.pauses:
            unneeded = min(unneeded, _start_of(pause) * _FRAME - self._forgotten)
        if unneeded > 0:
            self._audio = self._audio[unneeded:]
            self._forgotten += unneeded

    def starts_utterance(self, pause: FilledPause) -> bool:
        return pause.start * 100 >= self.busy_until or pause.end * 100 >= self.busy_until + _OVERHANG

    def drop_first(self) -> None:
        self.pauses.popleft()
        self.tries = 0


class Listener(ExitStack):
    """A Julius that knows the words of a tree. Leaving the `with` block ends it."""

    def __init__(self, tree: WordTree, recogniser: Recogniser) -> None:
        super().__init__()
        self._tree = tree
        self._julius = self.enter_context(Julius(recogniser, tree.grammar(), *_OPTIONS))

    def _best_by_frame(self, samples: Array) -> list[str | None]:
        shown = re.findall(r"\rpass1_best:([^\r\n]*)", self._julius.decode(samples))
        return [self._tree.settled_on(line.split()) for line in shown]

    def _advance(self, backlog: _Backlog, *, is_over: bool) -> Iterator[Heard]:
        """Decode after each waiting pause, at ever greater lengths, as far as the audio reaches."""
        while backlog.pauses:
            pause = backlog.pauses[0]
            start = _start_of(pause)
            wanted = _LENGTHS[backlog.tries] * _FRAME
            samples = backlog.audio_from(start)[:wanted]
            is_short = len(samples) < wanted
            if is_short and not is_over:
                return
            if not backlog.starts_utterance(pause):
                backlog.drop_first()
                continue
            # Audio that stops right after the word has ended its utterance too.
            padding = (SETTLED_FRAMES + 10) * _FRAME if is_short else 0
            settled = settling(self._best_by_frame(np.pad(samples, (0, padding))))
            if settled:
                frames, word = settled
                backlog.busy_until = start + min(frames, len(samples) // _FRAME)
                yield Heard(start / 100, backlog.busy_until / 100, word)
            backlog.tries += 1
            if settled or is_short or backlog.tries == len(_LENGTHS):
                backlog.drop_first()

    def listen(self, blocks: Iterable[Array]) -> Iterator[Heard]:
        """Each utterance in blocks of 16 kHz samples, as soon as it ends."""
        detector = Detector()
        backlog = _Backlog()
        for block in blocks:
            backlog.add_audio(block)
            backlog.pauses.extend(detector.feed(block))
            yield from self._advance(backlog, is_over=False)
            backlog.forget_old_audio()
        backlog.pauses.extend(detector.finish())
        yield from self._advance(backlog, is_over=True)
