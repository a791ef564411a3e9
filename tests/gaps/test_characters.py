import json

import pytest

import lmtools
from lmtools import LmtoolsError, Settings, UsageError
from lmtools.api.rerank import load_language_model
from tests.reference import Arpa


def split_by_hand(tokens):
    words = [word.removesuffix("+F") for word in tokens.split(" ")]
    return " ".join(word if word.startswith("<") else " ".join(word) for word in words)


@pytest.mark.parametrize("sentence_end", ["pause", "boundary"])
def test_the_gaps_are_those_of_words_and_the_model_is_that_of_their_characters(
    sample, seen, write, tmp_path, tiny_shards, sentence_end
):
    text = (sample / "text.txt").read_text("utf-8")
    options = {"pauses": "crf", "fillers": "sample", "sentence_end": sentence_end}
    by_words = seen(text, **options)
    assert "+F" in "".join(by_words)
    by_hand = list(map(split_by_hand, by_words))
    assert seen(text, unit="char", **options) == by_hand

    lmtools.build(write("\n".join(by_hand)), tmp_path / "expected", Settings(order=4, cutoff=0.4))
    tiny_shards()
    lmtools.build(
        sample / "text.txt", tmp_path / "found", Settings(unit="char", order=4, cutoff=0.4, **options)
    )
    expected, found = (Arpa(tmp_path / name).logs for name in ("expected", "found"))
    assert all(len(ngram[0]) == 1 or ngram[0].startswith("<") for ngram in found)
    longer = [ngram for ngram in expected if len(ngram) > 1]
    assert {ngram: found[ngram] for ngram in longer} == pytest.approx(
        {ngram: expected[ngram] for ngram in longer}, abs=2e-3
    )


def test_tokens_lose_their_tags(seen):
    assert seen("子犬+名詞 <sp> えー+F <unk> C++", unit="char", format="tokens") == [
        "子 犬 <sp> え ー <unk> C + +"
    ]


def test_the_other_commands_follow_the_unit(sample, write, tmp_path):
    path = tmp_path / "lm.arpa"
    lmtools.count(sample / "text.txt", tmp_path / "counts", Settings(unit="char"))
    lmtools.build(tmp_path / "counts", path)
    assert lmtools.perplexity(path, write("図書館です。")).words == 5
    lists = write(
        json.dumps({"utt": "u", "texts": ["図書館です", "図書"], "scores": [-1, -2]}), "lists.jsonl"
    )
    assert [score.words for score in lmtools.rerank(path, lists).scores["u"]] == [5, 2]
    model = lmtools.Model(path)
    logs = [log for log, _, _ in model.full_scores("図 書 館 で す")]
    (by_word,) = load_language_model(path).word_logs([["図書", "館", "です"]])
    assert by_word == pytest.approx([sum(logs[:2]), logs[2], sum(logs[3:5])])
    with pytest.raises(LmtoolsError, match="no readings"):
        lmtools.export_julius(path, tmp_path / "julius")


def test_compare_and_tune_leave_out_expected_fillers(sample, tmp_path):
    with pytest.raises(UsageError, match="one token"):
        Settings(unit="char", fillers="expected")
    settings = Settings(unit="char", order=2, cutoff=0, model="lecture", rewrite=False, smoothing="wb")
    rows = lmtools.compare(sample / "text.txt", sample / "test.txt", tmp_path, settings).rows
    assert {12, 13, 14} & {row.number for row in rows} == {12}
    assert (
        lmtools.build(sample / "text.txt", tmp_path / "lm", settings, tune=sample / "test.txt").tuning.trials
        == 1
    )
