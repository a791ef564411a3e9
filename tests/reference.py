"""The mathematics of docs/method.md, written the slow and plain way, with nothing from lmtools."""

import math
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

import numpy as np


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

    def stationary_shares(self):
        """How often each n-gram ends at a position of the model's own text, from the chain of whole histories."""
        states, waiting = {("<s>",): 0}, [("<s>",)]
        moves = []
        while waiting:
            state = waiting.pop()
            choices = (
                {"<s>": 1} if state[-1] == "</s>" else {w: self.probability(*state, w) for w in self.words}
            )
            for word, chance in choices.items():
                following = ("<s>",) if word == "<s>" else (*state, word)[-self.order :]
                if following not in states:
                    states[following] = len(states)
                    waiting.append(following)
                moves.append((states[following], states[state], chance))
        targets, sources, chances = map(np.array, zip(*moves, strict=True))
        shares = np.full(len(states), 1 / len(states))
        for _ in range(300):
            shares = np.bincount(targets, chances * shares[sources])
        totals = Counter()
        for state, share in zip(states, shares / shares.sum(), strict=True):
            for start in range(len(state)):
                totals[state[start:]] += share
        return totals

    def sentence_log(self, words):
        tokens = ("<s>", *words, "</s>")
        return sum(self.log(tokens[:stop]) for stop in range(2, len(tokens) + 1))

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


def interpolated(owns, unigrams):
    """`owns` has each kept n-gram's own share. The rest of a context's mass goes to the lower order."""
    listed = dict(unigrams)
    for context, following in sorted(by_context(owns).items(), key=lambda item: len(item[0])):
        for word, own in following.items() if context else ():
            listed[(*context, word)] = own + (1 - sum(following.values())) * listed[(*context[1:], word)]
    return listed


def interpolated_witten_bell(counts, unigrams):
    contexts = by_context(counts)
    sizes = {context: sum(following.values()) + len(following) for context, following in contexts.items()}
    return interpolated({ngram: count / sizes[ngram[:-1]] for ngram, count in counts.items()}, unigrams)


def count_distribution(events):
    masses = [1.0]
    for chance in events:
        masses = [a * (1 - chance) + b * chance for a, b in zip([*masses, 0], [0, *masses], strict=True)]
    return masses + [0] * 5


def events_of_lines(lines, order, chance=1):
    """For each longest n-gram, the probability of each place where it may occur. Breaks are not modelled."""
    events = defaultdict(list)
    for line in lines:
        histories = {("<s>",): 1}
        for token in f"{line} </s>".split():
            word, present = ("<sp>", float(token[5:] or 1)) if token.startswith("<sp>") else (token, 1)
            following = Counter(
                {history: p * (1 - present) for history, p in histories.items() if present < 1}
            )
            for history, p in histories.items():
                events[(*history, word)].append(p * present * chance)
                following[(*history, word)[1 - order :]] += p * present
            histories = following
    return events


def expected_kneser_ney(events, words, order):
    events, owns = defaultdict(list, events), {}
    for length in range(order, 0, -1):
        masses = {
            ngram: count_distribution(chances) for ngram, chances in events.items() if len(ngram) == length
        }
        n = [sum(mass[r] for mass in masses.values()) for r in range(5)]
        losses = [r - (r + 1) * n[1] / (n[1] + 2 * n[2]) * n[r + 1] / n[r] for r in (1, 2, 3)]
        totals = {
            h: sum(f.values()) for h, f in by_context({ngram: sum(events[ngram]) for ngram in masses}).items()
        }
        for ngram, mass in masses.items():
            loss = mass[1] * losses[0] + mass[2] * losses[1] + sum(mass[3:]) * losses[2]
            owns[ngram] = (sum(events[ngram]) - loss) / totals[ngram[:-1]]
            events[ngram[1:]].append(1 - mass[0])
    left = 1 - sum(own for ngram, own in owns.items() if len(ngram) == 1)
    return interpolated(owns, {(word,): owns.get((word,), 0) + left / len(words) for word in words})
