"""Endpointing (Goto et al., 2.2 and 2.3): an utterance starts in a filled pause, and ends once its word is certain."""

import logging
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.filled_pauses import Detector, FilledPause
from lmtools.audio.starter.julius_process import ALIGNMENT_OPTIONS, BEAM_OPTIONS, Julius, Recogniser
from lmtools.audio.starter.verification import VERIFICATION_MARGIN, Verifier, aligned_entries
from lmtools.audio.starter.word_tree import SILENCE_PHONE, WordTree
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

_FRAME_SAMPLES = RATE // 100
# An utterance starts this long before its filled pause ends.
LEAD_FRAMES = 17
# It ends once the best hypothesis has stayed on one word for this long.
SETTLED_FRAMES = 20
# Julius decodes whole files, so the utterance so far is decoded anew at each of these lengths, in frames.
_DECODE_LENGTHS = range(80, 501, 30)
# The detector reports a pause well within this many samples of its end.
_LOOKBACK = 2 * RATE
# A held vowel that starts inside an utterance is part of its word, unless it ends this many frames later.
_OVERHANG = 30
_PROGRESSIVE_OPTIONS = ("-1pass", "-progout", "-proginterval", "10")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Heard(Result):
    """A word that was said after a filled pause.

    Attributes:
        start: Where the utterance starts, inside the filled pause, in seconds from the start of the audio.
        end: Where the word became certain.
        word: The word, as the list spells it.
        shortfall: How much worse the word fits than the best free sequence of morae, in log10 likelihood per frame.
    """

    start: float
    end: float
    word: str
    shortfall: float = 0.0


def _start_of(pause: FilledPause) -> int:
    """The frame at which the utterance after this filled pause starts."""
    return max(round(pause.end * 100) - LEAD_FRAMES, 0)


class _Backlog:
    """The filled pauses whose utterances have not ended yet, and the audio that is needed to decode them."""

    def __init__(self) -> None:
        self.pauses: deque[FilledPause] = deque()
        # How often the audio after the first pause has been decoded.
        self.tries = 0
        # The frame at which the last utterance ended.
        self.busy_until = 0
        self._audio = np.zeros(0, np.float32)
        self._first_sample = 0

    def add_audio(self, block: Array) -> None:
        self._audio = np.append(self._audio, block)

    def audio_from(self, frame: int) -> Array:
        return self._audio[frame * _FRAME_SAMPLES - self._first_sample :]

    def forget_old_audio(self) -> None:
        unneeded = len(self._audio) - _LOOKBACK
        for pause in self.pauses:
            unneeded = min(unneeded, _start_of(pause) * _FRAME_SAMPLES - self._first_sample)
        if unneeded > 0:
            self._audio = self._audio[unneeded:]
            self._first_sample += unneeded

    def starts_utterance(self, pause: FilledPause) -> bool:
        return pause.start * 100 >= self.busy_until or pause.end * 100 >= self.busy_until + _OVERHANG

    def drop_first(self) -> None:
        self.pauses.popleft()
        self.tries = 0


class Listener(ExitStack):
    """Recognises the word after each filled pause, and rejects it if its shortfall is above `margin`.

    Leaving the `with` block ends the three Julius processes.
    """

    def __init__(self, tree: WordTree, recogniser: Recogniser, margin: float = VERIFICATION_MARGIN) -> None:
        super().__init__()
        self._tree = tree
        self._margin = margin
        with ExitStack() as opening:
            self._by_mora = opening.enter_context(
                Julius(recogniser, tree.grammar(), *BEAM_OPTIONS, *_PROGRESSIVE_OPTIONS)
            )
            self._by_word = opening.enter_context(
                Julius(recogniser, tree.whole_word_grammar(), *ALIGNMENT_OPTIONS)
            )
            self._verifier = opening.enter_context(Verifier(recogniser))
            self.enter_context(opening.pop_all())

    def _best_by_frame(self, samples: Array) -> list[list[str]]:
        """The first pass's best hypothesis at each frame, as the names of its dictionary entries."""
        shown = re.findall(r"\rpass1_best:([^\r\n]*)", self._by_mora.decode(samples))
        return [line.split() for line in shown]

    def _finished_word(self, samples: Array) -> tuple[str, float] | None:
        """The word and its shortfall, if the utterance has ended within these samples."""
        latest = self._best_by_frame(samples)[-SETTLED_FRAMES:]
        settled = self._tree.stayed_on(latest)
        if settled is None:
            return None
        # If the second pass fails, Julius falls back on a hypothesis that may not have reached a word.
        entries = [entry for entry in aligned_entries(self._by_word.decode(samples)) if entry.name.isdigit()]
        if not entries:
            return None
        entry = entries[0]
        word = self._tree.endings[int(entry.name)]
        assert word is not None
        # Before the final silence, the first pass may be on a wrong word that merely starts alike.
        if word != settled and any(names[-1] != SILENCE_PHONE for names in latest):
            return None
        return word, self._verifier.shortfall(samples, entry)

    def _advance(self, backlog: _Backlog, *, at_end: bool) -> Iterator[Heard]:
        """Decode ever longer audio after each waiting pause, and yield the utterances that end in the audio so far."""
        while backlog.pauses:
            pause = backlog.pauses[0]
            start = _start_of(pause)
            wanted = _DECODE_LENGTHS[backlog.tries] * _FRAME_SAMPLES
            samples = backlog.audio_from(start)[:wanted]
            is_short = len(samples) < wanted
            if is_short and not at_end:
                return
            if not backlog.starts_utterance(pause):
                backlog.drop_first()
                continue
            # If the audio stops right after the word, added silence lets the utterance end.
            padding = (SETTLED_FRAMES + 10) * _FRAME_SAMPLES if is_short else 0
            finished = self._finished_word(np.pad(samples, (0, padding)))
            if finished:
                word, shortfall = finished
                end = start + len(samples) // _FRAME_SAMPLES
                utterance = Heard(start / 100, end / 100, word, round(shortfall, 2))
                if utterance.shortfall <= self._margin:
                    backlog.busy_until = end
                yield utterance
            backlog.tries += 1
            if finished or is_short or backlog.tries == len(_DECODE_LENGTHS):
                backlog.drop_first()

    def candidates(self, blocks: Iterable[Array]) -> Iterator[Heard]:
        """Yield each utterance in `blocks` of 16 kHz samples as soon as it ends, including the rejected ones."""
        detector = Detector()
        backlog = _Backlog()
        for block in blocks:
            backlog.add_audio(block)
            backlog.pauses.extend(detector.feed(block))
            yield from self._advance(backlog, at_end=False)
            backlog.forget_old_audio()
        backlog.pauses.extend(detector.finish())
        yield from self._advance(backlog, at_end=True)

    def listen(self, blocks: Iterable[Array]) -> Iterator[Heard]:
        """Yield each accepted utterance in `blocks` of 16 kHz samples as soon as it ends. Rejections are logged."""
        for utterance in self.candidates(blocks):
            if utterance.shortfall <= self._margin:
                yield utterance
            else:
                message = "%.2f s: rejected %s, whose shortfall of %.2f is over --margin"
                _log.warning(message, utterance.start, utterance.word, utterance.shortfall)
