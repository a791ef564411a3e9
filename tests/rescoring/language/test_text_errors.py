"""The best of each list is found without matching every hypothesis, and must be what matching them all finds."""

import random

import numpy as np
import pytest

from lmtools.corpus.normalise import normalise
from lmtools.corpus.source import Source
from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.notation import tokens_of
from lmtools.morphology.mecab import words_of
from lmtools.rescoring.language.text_errors import error_changes
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ScoredLists

ODD = [
    "えー+F",
    "あの+F",
    "えー",
    "あの",
    "き+言いよどみ",
    "<unk>",
    "<sp>",
    "、",
    "(多分)",
    "(3%)",
    "1",
    "2",
    "JR",
    "a",
]


def edited(draw, words, odd):
    changed = []
    for word in words:
        edits = [[word], [], [draw.choice(words)], [word, draw.choice(odd or words)]]
        changed += draw.choices(edits, [20, 1, 1, 1])[0]
    return changed


@pytest.mark.parametrize("odd", [[], ODD], ids=["plain", "odd"])
def test_the_best_possible_is_that_of_enumeration(sample, odd):
    draw = random.Random(0)
    lines = (sample / "text.txt").read_text("utf-8").split("。")[:150]
    reference_tokens = {}
    nbest = {}
    with Source(sample / "text.txt") as source:
        for number, line in enumerate(lines):
            words = edited(draw, [entry.surface for entry in words_of(normalise(line))] or ["猫"], odd)
            # Tags and markers need their spaces.
            joined = draw.choice([" ".join, lambda own: "".join(f" {w} " if w in odd else w for w in own)])
            choice = draw.choice(["", "{ 猫 / 犬 が / @ } "]) if odd else ""
            reference_tokens[f"u{number}"] = tokens_of(source, 1, choice + joined(words))
            heard = [
                joined(edited(draw, edited(draw, words, odd), odd)).split() for _ in range(draw.randint(0, 8))
            ]
            nbest[f"u{number}"] = list(map(Hypothesis, heard))

    references = References(reference_tokens, with_fillers=False)
    best_words = []
    best_characters = []
    for name, hypotheses in nbest.items():
        texts = [hypothesis.words for hypothesis in hypotheses] or [[]]
        matches = [references.match(name, words) for words in texts]
        counts = [match.word_errors for match in matches], [match.character_path.errors for match in matches]
        bounds = references.fewest_errors(name, texts)
        assert (np.array(bounds) <= [[found.errors for found in own] for own in counts]).all()
        for best, own in zip((best_words, best_characters), counts, strict=True):
            best.append(min(own, key=lambda found: found.errors))

    lists = ScoredLists(nbest, np.empty(0), [])
    words, characters = error_changes(lists, lists.first_ranks, references)
    assert words.best_possible == Errors.total(best_words) != words.before
    assert characters.best_possible == Errors.total(best_characters) != characters.before
