import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError
from lmtools.rescoring.durations.baselines import Baselines
from lmtools.rescoring.durations.long_vowels import with_long_vowels
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS, PHONE_NAMES
from lmtools.rescoring.durations.phone_table import PhoneTableBuilder
from lmtools.rescoring.durations.questions import ANSWERS, PAPER_QUESTIONS, QUESTIONS
from lmtools.rescoring.durations.samples import samples_of
from lmtools.rescoring.durations.timed_phones import read_timed_phones


def table_of(phones, milliseconds, words=(), pos=()):
    builder = PhoneTableBuilder()
    builder.add("u", "", PHONE_IDS.each(phones), [length / 1000 for length in milliseconds], words, list(pos))
    return builder.finish()


@given(
    st.lists(
        st.tuples(st.sampled_from(["a", "i", "o:", "k", "sil"]), st.integers(10, 300)),
        min_size=1,
        max_size=15,
    )
)
def test_the_local_vowel_length_is_equation_2(timed):
    phones, lengths = zip(*timed, strict=True)
    vowels = [j for j, phone in enumerate(phones) if phone in "ai"]
    expected = []
    for i in (i for i, phone in enumerate(phones) if phone != "sil"):
        near = [j for j in vowels if j < i][-2:] + [j for j in vowels if j > i][:2]
        local_rate = (
            np.average([lengths[j] for j in near], weights=[1 / abs(i - j) for j in near]) if near else 77
        )
        expected += [np.mean([lengths[j] for j in vowels if j != i] or [77]), local_rate]
    assert samples_of(table_of(phones, lengths), 77).rates.ravel().tolist() == pytest.approx(
        expected, rel=1e-5
    )


def test_the_questions_are_those_of_table_1():
    assert len({question.text for question in PAPER_QUESTIONS}) == 146
    table = table_of(
        ["sil", "k", "a", "sil", "ky", "o:", "w", "a"],
        [99, 40, 50, 99, 40, 120, 40, 90],
        [-1, 0, 0, -1, 1, 1, 2, 2],
        [4, 0, 4],
    )
    attributes = samples_of(table, 0).attributes[3]
    answered = [
        q.text for q, answers in zip(QUESTIONS, ANSWERS, strict=True) if answers[attributes[q.attribute]]
    ]
    assert [text for text in answered if "mean vowel" not in text and "the phone " not in text] == [
        "the word is 名詞",
        "within 2 of the word's start",
        "within 1 of the word's end",
        "within 2 of the word's end",
        "within 5 of the utterance's start",
        "within 10 of the utterance's start",
        *(f"within {n} after a silence" for n in (2, 5, 10)),
        *(f"the word has at most {n} phones" for n in (5, 7, 9)),
    ]
    assert {"the phone is /o:/", "the phone before is palatalised", "the phone after is a semivowel"} < set(
        answered
    )
    assert answered[-2:] == ["the phone before is /ky/", "the phone after is /w/"]
    assert [text[-6:-3] for text in answered if "utterance's mean" in text] == [" 70", " 80", " 90", "100"]


def test_the_baselines_are_least_squares(examples):
    samples = samples_of(read_timed_phones(examples / "phones.tsv"), 70)
    found = Baselines.fit(samples).predict(samples)
    terms = np.column_stack([np.ones(len(samples)), samples.rates])
    _, context, counts = np.unique(
        samples.attributes[:, 2:5], axis=0, return_inverse=True, return_counts=True
    )
    for name, rows in (("linear", slice(None)), ("linear_context", context.ravel() == counts.argmax())):
        line = np.linalg.lstsq(terms[rows], samples.milliseconds[rows])[0]
        np.testing.assert_allclose(found[name][rows], terms[rows] @ line, atol=1e-3)


def test_train_show_and_eval(command, examples, write, tmp_path):
    assert "146 questions" in command("duration", "train", examples / "phones.tsv", "-o", "m").stdout
    assert "the word is 助詞?" in command("duration", "show", "m").stdout
    done = command("duration", "eval", "m", examples / "test-phones.tsv", "--json")
    errors = json.loads(done.stdout)["error_sd_ms"]
    assert errors["tree"] < errors["linear_context"] < errors["linear"]
    with pytest.raises(LmtoolsError, match="asks about words"):
        lmtools.evaluate_durations(tmp_path / "m", write("0 0.1 a\n", "u.lab"))


def test_questions_that_the_data_cannot_answer_are_left_out(examples, write, tmp_path, caplog):
    rows = [
        "\t".join(line.split("\t")[:5]) for line in (examples / "phones.tsv").read_text("utf-8").splitlines()
    ]
    bare = write("\n".join(rows), "bare.tsv")
    assert lmtools.train_durations(bare, tmp_path / "m").questions == 124
    assert "22 of the 146 questions are left out" in caplog.text
    assert not DurationModel.load(tmp_path / "m").needs_words
    assert (
        lmtools.train_durations(bare, tmp_path / "m", dev=bare, text=examples / "reference.txt").questions
        == 146
    )


GRID = (
    '"ooTextFile" "TextGrid" 0 1 <exists> 2 "IntervalTier" "words" 0 1 2 0 0.1 "" 0.1 0.5 "今日"\n'
    '"IntervalTier" "phones" 0 1 4 0 0.1 "" 0.1 0.2 "ky" 0.2 0.5 "o:" 0.5 0.6 "sp"\n'
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "u.lab",
            "0 1000000 x^x-sil+ky=o/A:1\n1000000 2000000 sil-ky+o\n"
            "2000000 3000000 o\n3000000 5000000 O\n5000000 6000000 pau\n",
        ),
        ("u.lab", "0.0 0.1 silB\n0.1 0.2 ky\n0.2 0.5 o:\n0.5 0.6 silE\n"),
        ("u.TextGrid", GRID),
        ("a.ctm", "u 1 0.0 0.1 sp\nu 1 0.1 0.1 ky_B\nu 1 0.2 0.3 o:_E\nu 1 0.5 0.1 sp\n"),
        ("a.csv", "Phone,utt,start,end\r\nsil,u,0,0.1\r\no:,u,0.2,0.5\r\nky,u,0.1,0.2\r\nsil,u,0.5,0.6\r\n"),
    ],
)
def test_every_format_gives_the_same_phones(write, name, content):
    table = with_long_vowels(read_timed_phones(write(content, name)))
    assert (table.names, [PHONE_NAMES[phone] for phone in table.phones]) == (
        ["u"],
        ["sil", "ky", "o:", "sil"],
    )
    assert table.milliseconds.tolist() == [100, 100, 300, 100]
    assert table.words.tolist() == ([-1, 0, 0, -1] if "Grid" in name else [-1] * 4)


def test_words_are_found_in_phones_that_differ_from_their_readings(write):
    phones = ["sil", "ky", "o", "o", "w", "a", "pau", "a", "m", "e", "N", "d", "a"]
    labels = write("".join(f"{n}.0 {n + 1}.0 {phone}\n" for n, phone in enumerate(phones)), "u.lab")
    table = with_long_vowels(read_timed_phones(labels, {"u": "今日は、雨だ。"}))
    assert table.words.tolist() == [-1, 0, 0, 1, 1, -1, 2, 2, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("utt\tstart\tend\tphone\nu\t0\t1\ta\nu\t1\t2\txx\n", ":3: 'xx' is not a phone"),
        ("utt\tstart\tend\tphone\nu\t2\t1\ta\n", ":2: the phone ends before"),
        ("utt\tstart\tend\tphone\nu\t0\tnan\ta\n", ":2: the phone ends before"),
        ("utt\tstart\tphone\nu\t0\ta\n", ":1: a header with the columns"),
        ("", "no phones"),
    ],
)
def test_bad_phones_get_a_message(write, tmp_path, content, message):
    with pytest.raises(LmtoolsError, match=message):
        lmtools.train_durations(write(content), tmp_path / "m")
