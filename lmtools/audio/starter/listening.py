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
LEAD_FRAMES, SETTLED_FRAMES = 17, 20
# Julius gets files, so the utterance so far is decoded anew at each of these lengths, in frames.
_LENGTHS = range(80, 501, 30)
# The detector reports a pause well within this many samples of its end.
_LOOKBACK = RATE
# A held vowel that starts inside an utterance is part of its word, unless it outlasts it by this many frames.
_OVERHANG = 30
_OPTIONS = ("-1pass", "-progout", "-proginterval", "10", "-b", "1500")


@dataclass(frozen=True)
class Heard(Result):
    """Times are in seconds from the start of the audio."""

    start: float
    end: float
    word: str


def _start_of(pause: FilledPause) -> int:
    return max(round(pause.end * 100) - LEAD_FRAMES, 0)


def settling(words: Iterable[str | None]) -> tuple[int, str] | None:
    """The number of frames after which the best hypothesis has first stayed long enough on one word."""
    last, run = None, 0
    for frames, word in enumerate(words, 1):
        last, run = word, run + 1 if word == last else 1
        if word is not None and run >= SETTLED_FRAMES:
            return frames, word
    return None


class Listener(ExitStack):
    def __init__(self, tree: WordTree, recogniser: Recogniser) -> None:
        super().__init__()
        self._tree = tree
        self._julius = self.enter_context(Julius(recogniser, tree.grammar(), *_OPTIONS))

    def _best_by_frame(self, samples: Array) -> list[str | None]:
        shown = re.findall(r"\rpass1_best:([^\r\n]*)", self._julius.decode(samples))
        return [self._tree.settled_on(line.split()) for line in shown]

    def listen(self, blocks: Iterable[Array]) -> Iterator[Heard]:
        """Each utterance as soon as it ends."""
        detector, waiting = Detector(), deque[FilledPause]()
        audio, offset = np.zeros(0, np.float32), 0
        tries, busy_until = 0, 0

        def advance(is_over: bool) -> Iterator[Heard]:
            nonlocal tries, busy_until
            while waiting:
                start, wanted = _start_of(pause := waiting[0]), _LENGTHS[tries] * _FRAME
                samples = audio[start * _FRAME - offset :][:wanted]
                if len(samples) < wanted and not is_over:
                    return
                # Audio that stops right after the word has ended its utterance too.
                padding = (SETTLED_FRAMES + 10) * _FRAME * (len(samples) < wanted)
                is_new = pause.start * 100 >= busy_until or pause.end * 100 >= busy_until + _OVERHANG
                found = settling(self._best_by_frame(np.pad(samples, (0, padding)))) if is_new else None
                if found:
                    busy_until = start + min(found[0], len(samples) // _FRAME)
                    yield Heard(start / 100, busy_until / 100, found[1])
                tries += 1
                if found or not is_new or padding or tries == len(_LENGTHS):
                    waiting.popleft()
                    tries = 0

        for block in blocks:
            audio = np.append(audio, block)
            waiting.extend(detector.feed(block))
            yield from advance(is_over=False)
            unneeded = min(
                [len(audio) - _LOOKBACK, *(_start_of(pause) * _FRAME - offset for pause in waiting)]
            )
            if unneeded > 0:
                audio, offset = audio[unneeded:], offset + unneeded
        waiting.extend(detector.finish())
        yield from advance(is_over=True)
