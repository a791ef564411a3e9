"""The three methods that Goto et al. compare Speech Starter with. They search with its beam.

Each starts its Julius on an `ExitStack`, and returns a function that gives the utterances of a trial.
"""

from itertools import groupby, pairwise

import numpy as np

from benchmarks.common.isolated_words import spoken_phones, word_grammar
from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.julius_process import ALIGNMENT_OPTIONS, Julius, JuliusGrammar, Recogniser
from lmtools.audio.starter.listening import Heard
from lmtools.audio.starter.verification import Verifier, aligned_entries

FRAME = RATE // 100
SILENCES = [("silE", ["silE"]), ("silB", ["silB"])]


def loud_spans(samples, margin_db):
    """Rabiner and Sambur's method: energy well above the noise, widened while energy or zero crossings stay high."""
    frames = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME)
    levels = 10 * np.log10((frames**2).mean(axis=1) + 1e-12)
    energy = np.convolve(levels, np.ones(3) / 3, "valid")
    noise = np.median(energy)
    crossings = (np.diff(np.sign(frames)) != 0).sum(axis=1)[1:-1]
    hissing = crossings > crossings.mean() + 2 * crossings.std()
    is_active = (energy > noise + margin_db / 2) | (hissing & (energy > noise))
    spans = []
    end = 0
    for active, run in groupby(is_active):
        start = end
        end += len(list(run))
        if active and energy[start:end].max() > noise + margin_db:
            if spans and start - spans[-1][1] < 25:
                start, _ = spans.pop()
            spans.append((start, end))
    return [(start, end) for start, end in spans if end - start >= 20]


def entries(rows):
    return [(row["word"], spoken_phones(row)) for row in rows]


def _words_in(log):
    return [segment for segment in aligned_entries(log) if not segment.name.startswith("sil")]


def _started(stack, grammar, *options):
    return stack.enter_context(Julius(Recogniser(), grammar, *ALIGNMENT_OPTIONS, *options))


def _continuous(stack, penalty, *categories):
    """State 1 is after a silence, and so is the end; the last category leads back before one."""
    states = len(categories) + 1
    arcs = [(state, state, (state + 1) % states) for state in range(states)]
    grammar = JuliusGrammar([SILENCES, *categories], arcs, final=1)
    return _started(stack, grammar, "-penalty1", str(penalty), "-penalty2", str(penalty))


def energy(stack, sounds, margin_db):
    isolated = _started(stack, word_grammar(entries(sounds.words)))
    verifier = stack.enter_context(Verifier(Recogniser()))

    def run(trial):
        for start, end in loud_spans(trial.samples, margin_db):
            stretch = trial.samples[max(start - 20, 0) * FRAME : (end + 20) * FRAME]
            for word in _words_in(isolated.decode(stretch)):
                yield Heard(start / 100, end / 100, word.name, verifier.shortfall(stretch, word))

    return run


def short_pause(stack, sounds, penalty):
    words = _continuous(stack, penalty, entries(sounds.words))

    def run(trial):
        for word in _words_in(words.decode(trial.samples)):
            yield Heard(word.start / 100, word.end / 100, word.name)

    return run


def keyword(stack, sounds, penalty):
    """The shortfall is the keyword's, as in the paper."""
    keywords = [("keyword", spoken_phones(row)) for row in sounds.keywords]
    with_keywords = _continuous(stack, penalty, keywords, entries(sounds.words))
    keyword_alone = _started(stack, JuliusGrammar([keywords], [(0, 0, 1)], final=1))
    verifier = stack.enter_context(Verifier(Recogniser()))

    def run(trial):
        for lead, word in pairwise(aligned_entries(with_keywords.decode(trial.samples))):
            if lead.name == "keyword":
                stretch = trial.samples[lead.start * FRAME : (lead.end + 2) * FRAME]
                for alone in aligned_entries(keyword_alone.decode(stretch)):
                    yield Heard(
                        lead.start / 100, word.end / 100, word.name, verifier.shortfall(stretch, alone)
                    )

    return run
