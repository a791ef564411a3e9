"""Speech Starter, its variants and its peers, run on trials."""

from contextlib import ExitStack
from typing import NamedTuple

from benchmarks.audio.starter_audio import Recordings, overlaps
from benchmarks.audio.starter_peers import energy, entries, keyword, short_pause
from lmtools.audio.starter.julius_process import Recogniser
from lmtools.audio.starter.listening import SETTLED_FRAMES, Listener
from lmtools.audio.starter.word_tree import WordTree


class Method(NamedTuple):
    """`speech` is what a trial holds, and `constant` the energy's threshold in dB or Julius's penalty for a word."""

    name: str
    speech: str
    margin: float
    constant: float | None = None


class FirstPassListener(Listener):
    """The paper's rule alone: the first word on which the first pass has stayed."""

    def _finished_word(self, samples):
        best = self._best_by_frame(samples)
        for end in range(SETTLED_FRAMES, len(best) + 1):
            if word := self._tree.stayed_on(best[end - SETTLED_FRAMES : end]):
                return word, 0.0
        return None


def _starter(kind):
    def start(stack, sounds, _):
        tree = WordTree.of({word: [phones] for word, phones in entries(sounds.words)})
        listener = stack.enter_context(kind(tree, Recogniser()))
        return lambda trial: listener.candidates([trial.samples])

    return start


STARTS = {
    "speech_starter": _starter(Listener),
    "first_pass_starter": _starter(FirstPassListener),
    "energy": energy,
    "short_pause": short_pause,
    "keyword": keyword,
}


def outcomes(audio, part, count, method, snr, first, noise):
    """For each trial, whether each utterance found in it is right, and its shortfall."""
    sounds = Recordings(audio, part)
    results = []
    with ExitStack() as stack:
        run = STARTS[method.name](stack, sounds, method.constant)
        for trial in sounds.trials(noise, snr, count, method.speech, first):
            results.append([(_is_right(heard, trial), heard.shortfall) for heard in run(trial)])
    return results


def _is_right(heard, trial):
    return heard.word == trial.word and overlaps((heard.start, heard.end), trial.span)
