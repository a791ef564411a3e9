"""The mathematics of docs/method.md, written the slow and plain way, with nothing from lmtools."""

import math
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path


def ngrams_of(tokens, order):
    """Every n-gram up to this order. <s> starts a new history and is never predicted."""
    history = []
    for token in tokens:
        history = [token] if token == "<s>" else [*history, token]
        if token != "<s>":
            yield from (tuple(history[-length:]) for length in range(1, min(order, len(history)) + 1))


def pause_outcomes(chance, break_share):
    return [([], 1 - chance), (["<sp>"], chance * (1 - break_share)), (["</s>", "<s>"], chance * break_share)]


def enumerate_counts(places, order):
    """Expected counts, from every outcome of a document. Each place lists its (tokens, probability)."""
    counts = Counter()
    for outcome in product(*([choice for choice in place if choice[1] > 0] for place in places)):
        chance = math.prod(probability for _, probability in outcome)
        for ngram in ngrams_of([token for tokens, _ in outcome for token in tokens], order):
            counts[ngram] += chance
    return counts


def counts_of_lines(lines, order, break_share=0):
    """Expected counts of lines in the tokens format."""
    counts = Counter()
    for line in lines:
        places = [
            pause_outcomes(float(token[5:] or 1), break_share) if token.startswith("<sp>") else [([token], 1)]
            for token in f"<s> {line} </s>".split()
        ]
        counts.update(enumerate_counts(places, order))
    return counts


class Arpa:
    def __init__(self, path):
        self.logs, self.backoffs = {}, {}
        for line in Path(path).read_text("utf-8").splitlines():
            if "\t" in line:
                log, words, *backoff = line.split("\t")
                self.logs[tuple(words.split(" "))] = float(log)
                self.backoffs.update({tuple(words.split(" ")): float(value) for value in backoff})
        self.order = max(map(len, self.logs))
        self.words = [ngram[0] for ngram in self.logs if len(ngram) == 1 and ngram != ("<s>",)]

    def log(self, ngram):
        ngram = tuple(word if (word,) in self.logs else "<unk>" for word in ngram[-self.order :])
        if ngram in self.logs:
            return self.logs[ngram]
        return self.backoffs.get(ngram[:-1], 0) + self.log(ngram[1:])

    def probability(self, *ngram):
        return 10 ** self.log(ngram)

    def largest_sum_error(self):
        contexts = [(), *(ngram for ngram in self.backoffs if ngram[-1] != "</s>")]
        return max(abs(sum(self.probability(*context, w) for w in self.words) - 1) for context in contexts)


def by_context(counts):
    contexts = defaultdict(dict)
    for ngram, count in counts.items():
        contexts[ngram[:-1]][ngram[-1]] = count
    return contexts


def witten_bell(counts, words, cutoff):
    """The probability of each listed n-gram."""
    listed = {}
    for context, following in by_context(counts).items():
        total = sum(following.values())
        if not context:
            kinds = len(following)
            listed |= {(w,): (following.get(w, 0) + kinds / len(words)) / (total + kinds) for w in words}
            continue
        kept = {word: count for word, count in following.items() if count > cutoff + 1e-7}
        denominator = sum(kept.values()) if len(kept) == len(words) else total + len(kept)
        listed |= {(*context, word): count / denominator for word, count in kept.items()}
    return listed
