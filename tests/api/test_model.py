import json
import math
import os
import pickle
import pty
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings
from lmtools.ngram.line_total import MOST_BYTES
from lmtools.ngram.model_files import load_model
from lmtools.ngram.sampler import Sampler

kenlm = pytest.importorskip("kenlm")
WORDS = [
    "図書",
    "館",
    "の",
    "は",
    "を",
    "ます",
    "<sp>",
    "えー+F",
    "<s>",
    "</s>",
    "<unk>",
    "未知語",
    "a\u3000b",
]
SENTENCES = st.builds(
    str.join, st.sampled_from([" ", "\t", " \n"]), st.lists(st.sampled_from(WORDS), max_size=8)
)


@pytest.fixture(scope="module")
def both(sample_model):
    return lmtools.Model(sample_model), kenlm.Model(str(sample_model))


@given(SENTENCES, st.booleans(), st.booleans())
def test_each_method_gives_what_kenlm_gives(both, sentence, bos, eos):
    ours, theirs = both
    assert ours.score(sentence, bos, eos) == pytest.approx(theirs.score(sentence, bos, eos), abs=1e-4)
    expected = [
        (pytest.approx(log, abs=1e-5), *rest) for log, *rest in theirs.full_scores(sentence, bos, eos)
    ]
    assert list(ours.full_scores(sentence, bos=bos, eos=eos)) == expected
    assert ours.perplexity(sentence.encode()) == pytest.approx(theirs.perplexity(sentence), rel=1e-3)
    assert [word in ours for word in WORDS] == [word in theirs for word in WORDS]
    assert ours.order == theirs.order


@given(st.lists(SENTENCES, max_size=7), st.booleans(), st.booleans())
def test_a_batch_is_its_sentences_one_by_one(both, monkeypatch, sentences, bos, eos):
    monkeypatch.setattr("lmtools.api.model._SENTENCES_AT_ONCE", 3)
    ours, theirs = both
    expected = [theirs.score(sentence, bos, eos) for sentence in sentences]
    assert ours.score_batch(iter(sentences), bos, eos) == pytest.approx(expected, abs=1e-4)


def test_threads_and_copies_score_lines_of_any_length_alike(both):
    ours, theirs = both
    lines = [" ".join(["の", "図書", "館"] * repeats) for repeats in range(0, 1000, 5)]
    expected = pytest.approx(list(map(theirs.score, lines)), rel=1e-4)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ours.score, lines)) == expected
    assert list(map(pickle.loads(pickle.dumps(ours)).score, lines)) == expected


def test_a_list_of_words_is_no_sentence_and_a_sentence_no_batch(both):
    with pytest.raises(TypeError, match="join"):
        both[0].score(["図書", "館"])
    with pytest.raises(TypeError, match="many sentences"):
        both[0].score_batch("図書 館")


@pytest.mark.parametrize(
    ("options", "tokens"),
    [
        ({}, "三 冊 です <sp> 雨"),
        ({"unit": "pos"}, "三+名詞 冊+接尾辞 です+助動詞 <sp> 雨+名詞"),
        ({"unit": "char"}, "三 冊 で す <sp> 雨"),
        ({"reverse": True}, "雨 <sp> です 冊 三"),
        ({"pauses": "none"}, "三 冊 です 雨"),
    ],
)
def test_raw_text_is_split_as_the_model_was_built_and_its_lines_sum_to_ppl(
    sample, write, tmp_path, options, tokens
):
    path = tmp_path / "lm.arpa"
    lmtools.build(sample / "text.txt", path, Settings(**options))
    model = lmtools.Model(path)
    assert model.tokenize("3冊です。雨！") == tokens.split()
    assert model.tokenize("。") == []

    lines = ["図書館は、3月に開きます。", "雨でも来ます"]
    scores = lmtools.score(path, write("\n".join(lines)), words=True).sentences
    theirs = kenlm.Model(str(path))
    expected = [theirs.score(" ".join(model.tokenize(line))) for line in lines]
    assert [line.log10 for line in scores] == pytest.approx(expected, abs=1e-4)
    whole = lmtools.perplexity(path, write("\n\n".join(lines)))
    logs = [word.log10 for line in scores for word in line.scores]
    assert 10 ** (-sum(logs) / len(logs)) == pytest.approx(whole.pp_plain)
    assert (sum(line.words for line in scores), sum(line.oov for line in scores)) == (whole.words, whole.oov)


def test_another_language_is_split_at_its_spaces(write, tmp_path):
    lmtools.build(write("it costs 3 dollars\n"), tmp_path / "lm.arpa")
    assert lmtools.Model(tmp_path / "lm.arpa").tokenize("it  costs 3.") == ["it", "costs", "3."]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("雨です。\n\n！\n本です。雨です\n", ["雨 です", "", "", "本 です <sp> 雨 です"]),
        ("\n雨 です <sp> 本\n<s> </s>\n<s> えー+F 本 </s>\n", ["", "雨 です <sp> 本", "", "えー+F 本"]),
        ("雨 です 。\n\n図書館 、 です 。\n", ["雨 です", "", "図書館 です"]),
        ("(F えー)雨|です\n(F あの)本\n", ["えー+F 雨 <sp> です", "あの+F 本"]),
    ],
)
@pytest.mark.parametrize("in_many_shards", [False, True])
def test_each_line_has_its_row(sample_model, write, tiny_shards, text, expected, in_many_shards):
    if in_many_shards:
        tiny_shards()
    files = [write(text * 30, "a.txt"), write(text, "b.txt")]
    found = lmtools.score(sample_model, files, Settings(jobs=1)).sentences
    assert [line.text for line in found] == expected * 31
    assert (found[-1].file, found[-1].line, found[len(expected)].line) == (
        str(files[1]),
        len(expected),
        len(expected) + 1,
    )


def test_score_prints_tsv_in_a_pipe_a_table_on_a_terminal_and_json(command, sample_model, write, both):
    text = write("図書館の猿\n")
    expected = list(both[1].full_scores("図書 館 の 猿"))
    header, *rows = (
        line.split("\t") for line in command("score", sample_model, text, "--words").stdout.splitlines()
    )
    assert header == ["file", "line", "log10", "order", "oov", "word"]
    assert [row[-1] for row in rows] == ["図書", "館", "の", "猿", "</s>"]
    assert [(pytest.approx(float(row[2]), abs=1e-5), int(row[3]), row[4] == "1") for row in rows] == expected

    (sentence,) = json.loads(command("score", sample_model, text, "--json").stdout)["sentences"]
    assert (sentence["log10"], sentence["words"], sentence["oov"]) == (
        pytest.approx(both[1].score("図書 館 の 猿")),
        4,
        1,
    )

    screen, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-m", "lmtools", "score", sample_model, text], stdout=terminal, check=True
    )
    header, row = os.read(screen, 4096).decode().splitlines()
    assert "\t" not in row
    assert header.index("text") == row.index("図書")


def test_ppl_scores_known_words_alone_and_lists_the_others(write, tmp_path):
    lmtools.build(write("a b\nb a\n"), tmp_path / "lm.arpa", Settings(cutoff=0))
    result = lmtools.perplexity(tmp_path / "lm.arpa", write("y a x x\n"))
    assert list(result.oov_words.items()) == [("x", 2), ("y", 1)]
    theirs = kenlm.Model(str(tmp_path / "lm.arpa"))
    of_a, of_end = (10 ** list(theirs.full_scores(f"y {word}"))[1][0] for word in ("a", "</s>"))
    assert result.pp_known == pytest.approx((1 - of_end) / of_a, rel=1e-5)


@given(st.lists(st.sampled_from(WORDS[:8]), max_size=4))
def test_a_word_is_drawn_by_kenlms_probability(sample_model, both, history):
    model = load_model(sample_model).model
    found = Sampler(model, 0).distribution([model.ids[word] for word in ["<s>", *history]])
    for word in (*WORDS[:8], "</s>", "<unk>"):
        log10 = list(both[1].full_scores(" ".join([*history, word])))[-2][0]
        assert found[model.ids[word]] == pytest.approx(10**log10, rel=1e-4)


@pytest.mark.parametrize("reverse", [False, True])
def test_sentences_come_as_often_as_the_model_expects(write, tmp_path, reverse):
    path = tmp_path / "lm.arpa"
    lmtools.build(write("a <sp> b\n" * 9 + "b えー+F\n" * 4), path, Settings(break_share=0, reverse=reverse))
    drawn = lmtools.sample(path, count=1000, seed=1).sentences
    counts = Counter(drawn)
    for sentence in ("a <sp> b", "b えー+F"):
        words = sentence.split()[:: -1 if reverse else 1]
        expected = 1000 * 10 ** kenlm.Model(str(path)).score(" ".join(words))
        assert abs(counts[sentence] - expected) < 3 * math.sqrt(expected) < expected / 2
    assert (
        lmtools.sample(path, count=20, seed=1).sentences
        == drawn[:20]
        != lmtools.sample(path, count=20).sentences
    )


@pytest.mark.parametrize("method", ["score", "score_batch"])
def test_raw_text_gets_one_warning_and_an_unknown_word_none(sample_model, caplog, method):
    model = lmtools.Model(sample_model)
    score = model.score if method == "score" else lambda line: model.score_batch([line])
    score("図書 館 の 鸚鵡")
    assert not caplog.records
    score("図書館は開きます")
    score("図書館は閉まります")
    assert [record.args for record in caplog.records] == [("図書館は開きます",)]


@pytest.mark.parametrize("words", [MOST_BYTES // 2, MOST_BYTES // 2 + 1, MOST_BYTES])
def test_a_line_of_the_shortest_words_fits_at_any_length(sample_model, words):
    line = "x " * words
    assert lmtools.Model(sample_model).score(line) == pytest.approx(
        sum(log for log, _, _ in kenlm.Model(str(sample_model)).full_scores(line))
    )


def test_words_between_wide_spaces_are_one_unknown_word_and_get_the_warning(sample_model, caplog):
    lmtools.Model(sample_model).score("図書\u3000館\u3000は\u3000開き\u3000ます")
    assert "is scored as one unknown word" in caplog.text
