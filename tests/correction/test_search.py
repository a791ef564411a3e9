import random

import numpy as np
import pytest

import lmtools
from lmtools import Settings, Text
from lmtools.correction.matching import SoundGraph, edit_limit, near_words, trie_of
from lmtools.correction.morae import edit_costs, morae_of
from lmtools.correction.search import RESET, SKIP, CandidateLattice, best_arcs
from lmtools.morphology.phones import kana_phones
from lmtools.ngram.model_files import load_model
from lmtools.ngram.packed import NEW_HISTORY, PackedModel
from tests.reference import Arpa

WORDS = "abcd"


def all_paths(arcs, node, last):
    if node == last:
        yield []
    for arc in arcs:
        if arc[0] == node:
            yield from ([arc, *rest] for rest in all_paths(arcs, arc[1], last))


def score_of(path, arpa):
    history, score = [], 0
    for _, _, word, cost in path:
        score -= cost
        if word in ("reset", "<s>"):
            history = [word] * (word == "<s>")
        elif word != "skip":
            score += arpa.log((*history, word))
            history.append(word)
    return score


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_best_path_is_that_of_exhaustive_search(tmp_path, order):
    draw = random.Random(order)
    lines = [" ".join(draw.choices(WORDS, [8, 4, 2, 1], k=6)) for _ in range(15)]
    lmtools.build(Text(lines), tmp_path / "lm.arpa", Settings(format="tokens", order=order))
    model, arpa = load_model(tmp_path / "lm.arpa").model, Arpa(tmp_path / "lm.arpa")
    ids = model.ids | {"skip": SKIP, "reset": RESET, "<s>": NEW_HISTORY | model.ids["<s>"]}
    for _ in range(60):
        spans = [(node, node + 1) for node in range(6)] + [
            sorted(draw.sample(range(7), 2)) for _ in range(12)
        ]
        words = draw.choices([*WORDS, "skip", "reset", "<s>"], [6, 6, 6, 6, 1, 1, 1], k=len(spans))
        arcs = sorted((*span, word, draw.uniform(-0.5, 2)) for span, word in zip(spans, words, strict=True))
        columns = zip(*((start, end, ids[word], cost) for start, end, word, cost in arcs), strict=True)
        found = [
            arcs[arc]
            for arc in best_arcs(CandidateLattice(*map(np.array, columns)), PackedModel.of(model), 200)
        ]
        paths = list(all_paths(arcs, 0, 6))
        assert found in paths
        assert score_of(found, arpa) == pytest.approx(max(score_of(path, arpa) for path in paths), abs=1e-4)


def sound(kana):
    return morae_of(kana_phones(kana))


def edit_cost(heard, word):
    """A word's first mora is not preceded by an extra one."""
    substitutions, omissions = edit_costs()
    table = np.full((len(heard) + 1, len(word) + 1), np.inf)
    table[0, 0] = 0
    for i, j in np.ndindex(table.shape):
        if i and j:
            table[i, j] = min(
                table[i - 1, j - 1] + substitutions[heard[i - 1], word[j - 1]],
                table[i - 1, j] + omissions[heard[i - 1]],
            )
        if j:
            table[i, j] = min(table[i, j], table[i, j - 1] + omissions[word[j - 1]])
    return table[-1, -1]


@pytest.mark.parametrize("seed", range(5))
def test_near_words_are_those_of_a_table_of_edit_costs(seed):
    """The search looks two morae ahead, so it misses nothing of words of up to three."""
    draw = random.Random(seed)
    words = {sound("".join(draw.choices("カガタキンイ", k=draw.randint(1, 3)))) for _ in range(40)}
    heard = sound("".join(draw.choices("カガタキンイー", k=12)))
    trie, nodes = trie_of(words)
    size = len(heard)
    graph = SoundGraph(
        np.append(np.arange(size + 1), size), np.arange(size) + 1, np.array(heard), np.zeros(size)
    )
    found = {}
    for *key, cost in sorted(near_words(trie, graph).tolist(), reverse=True):
        found[tuple(key)] = cost
    expected = {
        (start, end, nodes[word]): cost
        for word in words
        for start in range(size)
        for end in range(start + 1, size + 1)
        if (cost := edit_cost(heard[start:end], word)) <= edit_limit(len(word))
    }
    assert any(expected.values())
    assert found == pytest.approx(expected)


def test_a_long_vowel_has_one_form():
    assert sound("トウキョウ") == sound("トーキョー") == sound("とおきょお")
    assert sound("セイカイ") == sound("セーカイ") != sound("セーカー")
