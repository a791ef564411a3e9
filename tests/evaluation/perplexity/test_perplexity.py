import math
import sys

import kenlm
import numpy as np
import pytest

import lmtools
from lmtools import Settings
from lmtools.ngram.arpa_reading import read_arpa
from tests.reference import Arpa
from tests.strategies import zipf_lines


def test_the_three_perplexities_follow_their_definitions(write, tmp_path):
    path = tmp_path / "lm.arpa"
    built = lmtools.build(write("\n".join(zipf_lines(200, pauses=0.3))), path, Settings(vocab_size=50))
    lines = ["w0 w1 <sp> w0 new w2", "w3 <sp> newer"]
    model, corrected, plain = Arpa(path), [], []
    for tokens in (f"<s> {line} </s>".split() for line in lines):
        for end, token in enumerate(tokens[1:], 1):
            plain.append(model.log(tokens[: end + 1]))
            if token not in ("<sp>", "</s>"):
                markers = sum(model.probability(*tokens[:end], marker) for marker in ("<sp>", "</s>"))
                corrected.append(plain[-1] - math.log10(1 - markers))

    result = lmtools.perplexity(path, write("\n".join(lines)))
    assert (result.words, result.oov, result.unknown_types) == (7, 2, built.unknown_types)
    assert built.unknown_types > 100
    assert result.pp == pytest.approx(10 ** (-sum(corrected) / 7), rel=1e-5)
    assert result.pp_star == pytest.approx(result.pp * built.unknown_types ** (2 / 7), rel=1e-5)
    assert result.pp_plain == pytest.approx(10 ** (-sum(plain) / len(plain)), rel=1e-5)
    assert sum(result.hit_rates.values()) == pytest.approx(1)


@pytest.mark.parametrize("order", range(2, 7))
def test_kenlm_agrees_on_every_score(write, tmp_path, order):
    path = tmp_path / "lm.arpa"
    text = write("\n".join(zipf_lines(400, types=30, pauses=0.2)))
    lmtools.build(text, path, Settings(order=order, cutoff=0.4, vocab_size=25))
    ours, theirs = read_arpa(path), kenlm.Model(str(path))
    assert theirs.order == order
    for line in zipf_lines(40, types=30):
        ids = [ours.ids.get(word, ours.ids["<unk>"]) for word in f"<s> {line} </s>".split()]
        for end, (log, length, _) in enumerate(theirs.full_scores(line), 2):
            score, matched = ours.score(np.array([ids[:end]], np.uint32))
            assert (score[0], matched[0]) == (pytest.approx(log, abs=1e-5), length)
    first, second = (lmtools.perplexity(path, text, engine=engine) for engine in ("lmtools", "kenlm"))
    assert (first.pp, first.pp_star, first.pp_plain) == pytest.approx(
        (second.pp, second.pp_star, second.pp_plain), rel=1e-5
    )
    assert first.hit_rates == second.hit_rates


def test_a_model_without_pauses_skips_those_of_the_test(write, tmp_path):
    path = tmp_path / "lm.arpa"
    lmtools.build(write("a b c\na b d\na b c"), path)
    assert lmtools.perplexity(path, write("a <sp> b c")) == lmtools.perplexity(path, write("a b c"))


def test_the_signature_tells_test_texts_apart(sample_model, sample):
    signatures = {
        lmtools.perplexity(sample_model, sample / name).signature for name in ("test.txt", "spoken.txt")
    }
    assert len(signatures) == 2


def test_a_missing_kenlm_names_the_extra(sample_model, sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(lmtools.LmtoolsError, match="extra `kenlm`"):
        lmtools.perplexity(sample_model, sample / "test.txt", engine="kenlm")
