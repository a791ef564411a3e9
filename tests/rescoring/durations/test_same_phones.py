"""However an input spells long vowels and pauses, training, `eval` and `rescore` see the same phones."""

import json
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools.rescoring.durations.long_vowels import joined_names, with_long_vowels
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS, PHONE_NAMES
from lmtools.rescoring.durations.phone_table import PhoneTableBuilder
from lmtools.rescoring.durations.reranking import score_lists
from lmtools.rescoring.nbest.reading import read_nbest


@given(st.lists(st.tuples(st.sampled_from(["o", "o:", "i", "i:", "k", "sil"]), st.booleans()), min_size=1))
def test_the_morae_of_a_vowel_are_paired_from_the_left_within_a_word(drawn):
    phones, starts_word = zip(*drawn, strict=True)
    words = np.cumsum(starts_word).tolist()
    expected = []
    for (_, name), run in groupby(
        zip(words, phones, strict=True), lambda pair: (pair[0], pair[1].strip(":"))
    ):
        morae = sum(1 + phone.count(":") for _, phone in run)
        pairs = morae // 2 if name in "oi" else 0
        expected += [f"{name}:"] * pairs + [name] * (morae - 2 * pairs)

    builder = PhoneTableBuilder()
    seconds = [0.1 if ":" in phone else 0.05 for phone in phones]
    for name in ("u", "v"):
        builder.add(name, "", PHONE_IDS.each(phones), seconds, words, [0] * (len(words) + 1))
    table = with_long_vowels(builder.finish())
    assert [PHONE_NAMES[phone] for phone in table.phones] == 2 * expected
    assert table.milliseconds.tolist() == [100 if ":" in phone else 50 for phone in 2 * expected]
    wordless = with_long_vowels(builder.finish().without_words())
    assert [PHONE_NAMES[phone] for phone in wordless.phones] == 2 * joined_names(phones)


@pytest.fixture(scope="module")
def wordless_model(examples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wordless")
    rows = [line.rsplit("\t", 2)[0] for line in (examples / "phones.tsv").read_text("utf-8").splitlines()]
    (folder / "phones.tsv").write_text("\n".join(rows), "utf-8")
    lmtools.train_durations(folder / "phones.tsv", folder / "model")
    return folder / "model"


def duration_scores(model, lists):
    """A row for each hypothesis, and a column for each predictor."""
    nbest = read_nbest(lists, 1)
    scored = score_lists(DurationModel.load(model), nbest, np.zeros(len(nbest)))
    return np.column_stack([own.terms[0] for own in scored.values()]).tolist()


def lists_of(*phone_lists):
    return "\n".join(
        json.dumps(
            {"utt": number, "words": ["今日", "を"], "acoustic": -1, "phones": [["ky", 0, 0.1, 0], *rest]}
        )
        for number, rest in enumerate(phone_lists)
    )


def test_lists_may_mix_long_and_doubled_vowels(model, wordless_model, write):
    first = ["o", 0.1, 0.2, 0]
    lists = write(
        lists_of([["o:", 0.1, 0.25, 0]], [first, ["o", 0.2, 0.25, 0]], [first, ["o", 0.2, 0.25, 1]])
    )
    long, doubled, in_two_words = duration_scores(model, lists)
    assert long == pytest.approx(doubled)
    assert long != pytest.approx(in_two_words)
    long, doubled, in_two_words = duration_scores(wordless_model, lists)
    assert long == pytest.approx(doubled) == in_two_words


def test_a_gap_in_a_list_is_a_silence_as_in_training(wordless_model, write, tmp_path):
    first, last = ["o", 0.1, 0.2, 0], ["o", 0.5, 0.6, 1]
    lists = write(lists_of([first, ["sp", 0.2, 0.5], last], [first, last]))
    listed, left_out = duration_scores(wordless_model, lists)
    assert listed == pytest.approx(left_out)

    for name, text in {"text": "今日 を", "ac_cost": "1", "lm_cost": "1"}.items():
        write(f"u-1 {text}\n", f"kaldi/{name}")
    ctm = write("u-1 1 0.0 0.1 ky\nu-1 1 0.1 0.1 o\nu-1 1 0.5 0.1 o\n", "kaldi/phones.ctm")
    assert duration_scores(wordless_model, tmp_path / "kaldi") == [pytest.approx(listed)]
    assert lmtools.evaluate_durations(wordless_model, ctm).phones == 3


@pytest.mark.parametrize("min_leaf", [100, 10**6], ids=["asks about words", "does not"])
def test_training_and_eval_see_the_same_phones_in_a_mixed_input(examples, write, tmp_path, min_leaf):
    plain = examples / "test-phones.tsv"
    rows = []
    for line in plain.read_text("utf-8").splitlines():
        speaker, name, start, end, phone, *word = line.split("\t")
        if speaker == "s12" and ":" in phone:
            middle = str((float(start) + float(end)) / 2)
            rows += [[speaker, name, *times, phone[0], *word] for times in ((start, middle), (middle, end))]
        else:
            rows.append([speaker, name, start, end, phone, *word])
    mixed = write("\n".join(map("\t".join, rows)), "mixed.tsv")

    results = []
    for training, test in ((plain, mixed), (mixed, plain)):
        trained = lmtools.train_durations(training, tmp_path / "m", min_leaf=min_leaf)
        found = lmtools.evaluate_durations(tmp_path / "m", test)
        assert found.phones == trained.phones
        # Least squares leave no mean error on the phones that they were fitted to.
        assert found.error_mean_ms["linear"] == pytest.approx(0, abs=1e-3)
        results.append(found.error_sd_ms)
    assert results[0] == pytest.approx(results[1], rel=1e-4)


@pytest.mark.parametrize(
    "said", ["今日 を", "キョーオ", "ky o o o", "ky o: o", "ky { o / a } o:", "{ 今日 / 赤 } を"]
)
@pytest.mark.parametrize("heard", ["ky o: o", "ky o o o"])
def test_a_spelling_is_no_phone_error(model, write, said, heard):
    phones = [[phone, place, place + 1] for place, phone in enumerate(heard.split())]
    nbest = write(json.dumps({"utt": "u", "words": ["今日", "を"], "phones": phones}))
    before = lmtools.rescore(model, nbest, reference=write(f"u {said}\n", "said")).before
    assert (before.correct, before.errors) == (3, 0)
