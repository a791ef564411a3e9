import random

import pytest

import lmtools
from lmtools import Settings
from lmtools.ngram.arpa_writing import write_arpa
from lmtools.ngram.marginals import marginals_of, reversed_model
from lmtools.ngram.model_files import load_model
from tests.reference import Arpa
from tests.strategies import zipf_lines

MODELS = [
    {"order": 2, "smoothing": "kn"},
    {"order": 3, "smoothing": "kn"},
    {"order": 3, "cutoff": 2},
    {"order": 4, "smoothing": "kn", "cutoff": 1},
]


@pytest.fixture(params=MODELS, ids=str)
def path(request, write, tmp_path):
    text = write("\n".join(zipf_lines(60, types=6, pauses=0.2)))
    lmtools.build(text, tmp_path / "lm.arpa", Settings(**request.param))
    return tmp_path / "lm.arpa"


def test_shares_are_those_of_the_chain_of_whole_histories(path):
    model = load_model(path).model
    expected = Arpa(path).stationary_shares()
    for ngrams, shares in zip(model.orders, marginals_of(model).shares[1:], strict=True):
        spelled = [tuple(model.vocabulary[word] for word in row) for row in ngrams.words]
        assert shares == pytest.approx([expected[ngram] for ngram in spelled], rel=5e-3)


def test_the_reversed_model_gives_each_sentence_the_same_probability(path, tmp_path):
    model = load_model(path).model
    write_arpa(reversed_model(model, marginals_of(model)), tmp_path / "backward.arpa")
    forward, backward = Arpa(path), Arpa(tmp_path / "backward.arpa")
    assert lmtools.check(tmp_path / "backward.arpa").ok
    draw = random.Random(0)
    for _ in range(100):
        words = draw.choices([word for word in forward.words if word != "</s>"], k=draw.randint(1, 8))
        assert backward.sentence_log(words[::-1]) == pytest.approx(forward.sentence_log(words), abs=5e-3)


def test_pruning_keeps_the_suffix_of_every_ngram(path, tmp_path):
    for size in (15, 30, 60):
        lmtools.prune(path, tmp_path / "small", size=size)
        listed = Arpa(tmp_path / "small").logs
        assert len(listed) <= size
        assert [ngram for ngram in listed if len(ngram) > 1 and ngram[1:] not in listed] == []
