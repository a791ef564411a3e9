"""Every count of every utterance, against NIST's sclite."""

import random
import re
import subprocess
from dataclasses import astuple

import pytest

import lmtools
from lmtools.corpus.normalise import normalise
from lmtools.evaluation.error_rates.alignment import count_errors
from lmtools.morphology.mecab import words_of
from tests.decoders import SCLITE

pytestmark = pytest.mark.skipif(not SCLITE, reason="sclite is not installed (Debian's sctk)")


@pytest.fixture
def both_counts(write):
    """lmtools's counts and sclite's for pairs of lines. Each line is a speaker of its own."""

    def count(pairs):
        paths = [
            write("".join(f"{' '.join(words)} (s{number}-1)\n" for number, words in enumerate(side)), name)
            for name, side in zip(("ref", "hyp"), zip(*pairs, strict=True), strict=True)
        ]
        options = ["-i", "spu_id", "-e", "utf-8", "-D", "-o", "pra", "stdout"]
        line = [SCLITE, "-r", paths[0], "trn", "-h", paths[1], "trn", *options]
        report = subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stdout
        found = dict(re.findall(r"id: \((s\d+)-1\)\nScores: \(.*\) (.*)", report))
        theirs = [tuple(map(int, found[f"s{number}"].split())) for number in range(len(pairs))]
        return list(map(astuple, lmtools.error_rates(*paths).speakers.values())), theirs

    return count


def test_plain_words(both_counts):
    draw = random.Random(0)
    pairs = [[draw.choices("abcd", k=draw.randint(1, 14)) for _ in range(2)] for _ in range(900)]
    ours, theirs = both_counts(pairs)
    assert ours == theirs
    assert [astuple(count_errors(*pair)) for pair in pairs] == theirs


@pytest.mark.parametrize(
    "words",
    [
        ["a", "A", "part", "apart", "part,", "we're", "were", "2", "c++", "c", "<unk>", "É", "é"],
        ["我", "喜欢", "喜", "欢", "你", "3", "三"],
    ],
)
def test_other_languages_are_taken_as_they_are_split(both_counts, words):
    draw = random.Random(0)
    pairs = [[draw.choices(words, k=draw.randint(1, 8)) for _ in range(2)] for _ in range(300)]
    ours, theirs = both_counts(pairs)
    assert ours == theirs


def with_choices(draw, words, most, depth):
    items = []
    for _ in range(draw.randint(1, most)):
        kind = draw.random()
        if kind < 0.3 and depth:
            branches = [
                "@" if draw.random() < 0.25 else " ".join(with_choices(draw, words, 2, depth - 1))
                for _ in range(draw.randint(2, 3))
            ]
            items.append(f"{{ {' / '.join(branches)} }}")
        else:
            items.append(f"({draw.choice(words)})" if kind > 0.8 else draw.choice(words))
    return items


@pytest.mark.parametrize("words", ["abcd", ["学校", "電気", "バス", "野球"]])
@pytest.mark.parametrize("on_both_sides", [False, True])
def test_alternatives_and_optional_words(both_counts, words, on_both_sides):
    draw = random.Random(0)
    pairs = []
    for _ in range(500):
        hypothesis = (
            with_choices(draw, words, 6, 2) if on_both_sides else draw.choices(words, k=draw.randint(0, 9))
        )
        pairs.append((with_choices(draw, words, 7, 2), hypothesis))
    ours, theirs = both_counts(pairs)
    assert ours == theirs


def test_japanese_in_the_same_units_with_errors(both_counts, sample):
    draw = random.Random(0)
    lines = (sample / "text.txt").read_text("utf-8").split("。")
    sentences = [[entry.surface for entry in words_of(normalise(line))] for line in lines]
    sentences = list(filter(None, sentences))
    pool = [word for words in sentences for word in words]
    pairs = []
    for words in sentences:
        edits = [
            draw.choices([[word], [], [draw.choice(pool)], [word, draw.choice(pool)]], [8, 1, 1, 1])[0]
            for word in words
        ]
        pairs.append((words, [word for edit in edits for word in edit]))
    ours, theirs = both_counts(pairs)
    assert ours == theirs
    assert sum(sum(counts[1:]) for counts in theirs) > len(pairs)


def test_japanese_that_another_dictionary_split_on_both_sides(both_counts):
    pairs = [
        ("東京都 に 行き ましょ う", "京都府 に 行き ましょ う"),
        ("これ について 話し て い ます", "それ について 話し て ます"),
        ("会費 は 1500 円 です", "会費 は 2600 円 です"),
        ("213 の 2435", "213 の 2436"),
        ("番号 は 3 5 です", "番号 は 4 6 です"),
    ]
    ours, theirs = both_counts([(reference.split(), hypothesis.split()) for reference, hypothesis in pairs])
    assert ours == theirs
