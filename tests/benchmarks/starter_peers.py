"""The three methods that Goto et al. compare Speech Starter with. Each gives (start, end, word) for some samples."""

import re
from contextlib import ExitStack
from itertools import groupby, pairwise

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.julius import Grammar, Julius, Recogniser
from lmtools.audio.starter.word_tree import WordTree
from tests.benchmarks.words import word_grammar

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


def aligned(log):
    """The best hypothesis's words, each with its first and last frame and its score per frame."""
    rows = re.findall(r"(?m)^\[ *(\d+) +(\d+)\] +(\S+) +\S+\s+\[(.*)\]", log)
    return [(int(first), int(last), float(score), name) for first, last, score, name in rows]


def first_pass_score(log):
    found = re.search(r"pass1_best_score: (\S+)", log)
    return float(found[1]) if found else -1e9


class Peers(ExitStack):
    """`penalty` is Julius's for each word, and `margin` how far a keyword may score under free phones, per frame."""

    def __init__(self, words, keywords, energy_db, penalty, margin):
        super().__init__()
        self.energy_db = energy_db
        self.margin = margin
        keywords = [("keyword", phones) for phones in keywords]

        def start(grammar, *options):
            return self.enter_context(
                Julius(Recogniser(), grammar, "-walign", "-fallback1pass", *map(str, options))
            )

        def continuous(*categories):
            """State 1 is after a silence, and so is the end; the last category leads back before one."""
            states = len(categories) + 1
            arcs = [(state, state, (state + 1) % states) for state in range(states)]
            penalties = ["-penalty1", penalty, "-penalty2", penalty]
            return start(Grammar([SILENCES, *categories], arcs, final=1), *penalties, "-b", 400)

        self.isolated = start(word_grammar(words), "-b", 1500)
        self.words = continuous(words)
        self.with_keywords = continuous(keywords, words)
        self.keyword_alone = start(Grammar([keywords], [(0, 0, 1)], final=1), "-1pass")
        tree = WordTree.of({word: [phones] for word, phones in words})
        morae = [("".join(mora), mora) for mora in sorted(set(tree.phones))]
        self.free = start(Grammar([morae], [(0, 0, 1), (0, 0, 0)], final=1), "-1pass")

    def energy(self, samples):
        for start, end in loud_spans(samples, self.energy_db):
            found = aligned(self.isolated.decode(samples[max(start - 20, 0) * FRAME : (end + 20) * FRAME]))
            yield start / 100, end / 100, found[1][3] if len(found) == 3 else ""

    def short_pause(self, samples):
        for first, last, _, name in aligned(self.words.decode(samples)):
            if not name.startswith("sil"):
                yield first / 100, last / 100, name

    def keyword_scores(self, samples):
        """Each keyword and the word after it, with the keyword's score less that of free phones."""
        found = aligned(self.with_keywords.decode(samples))
        for (first, last, _, name), following in pairwise(found):
            if name == "keyword":
                stretch = samples[first * FRAME : (last + 3) * FRAME]
                own = first_pass_score(self.keyword_alone.decode(stretch))
                free = first_pass_score(self.free.decode(stretch))
                yield (first / 100, following[1] / 100, following[3]), (own - free) / (last - first + 1)

    def keyword(self, samples):
        return [heard for heard, score in self.keyword_scores(samples) if score > -self.margin]
