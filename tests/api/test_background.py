"""`--background` and `--preset`. A small background stands in for the bundled one, where any will do."""

import json
import logging
from dataclasses import replace

import kenlm
import pytest

import lmtools
from lmtools import LmtoolsError, Settings, Text, UsageError
from lmtools.ngram.bundled import EVERYDAY_PATH
from lmtools.ngram.model_files import open_model
from lmtools.symbols import MARKERS, SP, is_filler
from tests.conftest import ROOT

NOTES, TERMS = ROOT / "corpora" / "notes", ROOT / "corpora" / "terms.csv"


@pytest.fixture(scope="module")
def mixing(sample, tmp_path_factory):
    background = tmp_path_factory.mktemp("background") / "general.arpa"
    lmtools.build(sample / "text.txt", background, Settings(smoothing="kn", rewrite=True))
    return Settings(background=background, smoothing="kn")


@pytest.fixture
def built(tmp_path):
    def build(settings, inputs=NOTES, name="lm.arpa", **more):
        lmtools.build(inputs, tmp_path / name, settings, **more)
        assert settings.order == 1 or lmtools.check(tmp_path / name).ok
        return open_model(tmp_path / name)

    return build


def words_of(stored):
    return set(stored.model.vocabulary) - set(MARKERS)


def test_kenlm_finds_each_listed_ngram_to_be_the_sum_at_the_weights_of_its_history(built, mixing):
    own = built(replace(mixing, background=None), name="own.arpa")
    mixed = built(replace(mixing, background_weight=0.3))
    models = [kenlm.Model(str(path)) for path in (own.path, mixing.background, mixed.path)]

    def probability(model, words):
        scores = list(model.full_scores(" ".join(words), bos=False, eos=False))
        return 10 ** scores[-1][0] * (words[-1] in model)

    trigrams = [[mixed.model.vocabulary[word] for word in row] for row in mixed.model.orders[2].words[::7]]
    for words in (words for words in trigrams if not {"<s>", "<unk>"} & set(words)):
        weights = [0.7, 0.3]
        for end in (1, 2):
            if words[end - 1] not in MARKERS and not is_filler(words[end - 1]):
                chances = [max(probability(model, words[:end]), 1e-7) for model in models[:2]]
                weights = [weight * chance**0.5 for weight, chance in zip(weights, chances, strict=True)]
        ours, theirs, both = (probability(model, words) for model in models)
        assert both == pytest.approx((weights[0] * ours + weights[1] * theirs) / sum(weights), rel=1e-3)
    assert words_of(mixed) == words_of(own) | words_of(open_model(mixing.background))
    assert mixed.description.settings["background_weight"] == 0.3


def test_the_users_terms_readings_and_spellings_stay(built, mixing):
    readings = built(replace(mixing, user_dict=TERMS)).readings()
    assert list(readings["月見里"].counts) == ["ヤマナシ"]
    assert "Jupyter Notebook" in {forms.written for forms in readings.values()}
    assert list(readings["計画"].counts) == ["ケーカク"]


@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_model_has_the_order_that_is_asked_for(built, mixing, order):
    assert built(replace(mixing, order=order)).model.order == order


def test_pauses_and_fillers_that_are_turned_off_do_not_come_back(built, mixing):
    assert SP in built(replace(mixing, fillers="none")).model.ids
    assert not any(map(is_filler, built(replace(mixing, fillers="none")).model.vocabulary))
    assert SP not in built(replace(mixing, pauses="none")).model.ids


def test_a_pair_has_the_same_words_when_they_are_cut_and_scores_text_alike(built, mixing, sample, tmp_path):
    settings = replace(mixing, vocab_size=250)
    forward, backward = built(settings), built(replace(settings, reverse=True), name="backward.arpa")
    assert words_of(forward) == words_of(backward)
    assert sum(not is_filler(word) for word in words_of(forward)) == 250
    one, other = (lmtools.perplexity(each.path, sample / "text.txt").pp_known for each in (forward, backward))
    assert other == pytest.approx(one, rel=0.15)
    lmtools.export_julius(forward.path, tmp_path / "julius", backward=backward.path)


@pytest.mark.parametrize("flag", ["vocab", "closed_vocab"])
def test_a_list_of_words_holds_for_the_background_too(built, mixing, write, flag):
    listed = ["計画", "整備", "を", "の", "は", "天気", "宇宙"]
    stored = built(replace(mixing, background_weight=0.5, **{flag: write("\n".join(listed), "words.txt")}))
    assert {word for word in words_of(stored) if not is_filler(word)} == set(listed)
    # The background has the one, and neither text the other.
    logs = dict(zip(stored.model.vocabulary, stored.model.orders[0].log_probabilities, strict=True))
    assert logs["計画"] > logs["宇宙"] + 0.1


def test_count_files_give_the_model_of_their_text(built, mixing, tmp_path):
    lmtools.count(NOTES, tmp_path / "notes.counts")
    assert built(mixing, tmp_path / "notes.counts", "counted.arpa").checksum == built(mixing).checksum


@pytest.mark.parametrize("unit", ["pos", "char"])
def test_other_tokens_are_refused_with_the_reason(mixing, tmp_path, unit):
    with pytest.raises(
        LmtoolsError, match=f"--unit surface, and this model --unit {unit}.*--background none"
    ):
        lmtools.build(NOTES, tmp_path / "lm.arpa", replace(mixing, unit=unit))
    assert not (tmp_path / "lm.arpa").exists()


def test_a_tokenizer_is_refused_with_the_reason(mixing, tmp_path, tokenizer):
    with pytest.raises(LmtoolsError, match="it has words, and this model the pieces of"):
        lmtools.build(NOTES, tmp_path / "lm.arpa", replace(mixing, tokenizer=tokenizer.path))


def test_the_background_is_never_replaced(mixing):
    with pytest.raises(LmtoolsError):
        lmtools.build(NOTES, mixing.background, mixing)


def test_no_weight_is_ignored_in_silence(built, mixing, caplog):
    with pytest.raises(UsageError, match="below 1"):
        Settings(background_weight=1)
    plain = built(Settings(smoothing="kn", background_weight=0.2), name="plain.arpa")
    assert "--background-weight has no effect" in caplog.text
    assert built(replace(mixing, background_weight=0)).checksum == plain.checksum


def test_tuning_weighs_the_model_that_is_like_the_speech(command, mixing, sample, tmp_path):
    def tuned(speech):
        settings = replace(mixing, order=3, cutoff=0, fillers="sample", model="lecture", rewrite=True)
        return lmtools.build(NOTES, tmp_path / "tuned.arpa", settings, tune=speech).tuning

    assert tuned(Text((NOTES / "1-weather.md").read_text("utf-8").split("---")[-1])).choices[-1].value < 0.2
    tuning = tuned(sample / "test.txt")
    assert tuning.choices[-1].value > 0.8
    assert tuning.choices[-1].change < 0
    flags = ["--smoothing", "kn", "--rewrite", "--background", mixing.background, *tuning.flags.split()]
    command("build", NOTES, *flags, "-o", "again.arpa")
    assert (tmp_path / "again.arpa").read_bytes() == (tmp_path / "tuned.arpa").read_bytes()


def test_a_preset_is_the_flags_that_it_prints_and_given_flags_win(command, mixing, tmp_path):
    given = [NOTES, "--no-rewrite", "--background", mixing.background]
    printed = command("build", *given, "--preset", "kaldi", "-o", "preset.arpa").stdout.splitlines()[0]
    assert printed == "--preset kaldi stands for: --smoothing kn --pauses none"
    command("build", *given, *printed.partition(":")[2].split(), "-o", "flags.arpa")
    assert (tmp_path / "flags.arpa").read_bytes() == (tmp_path / "preset.arpa").read_bytes()


def test_a_small_vocabulary_gets_the_advice_of_a_preset(mixing, tmp_path):
    assert "--preset" in lmtools.build(NOTES, tmp_path / "lm.arpa").advice[0]
    assert "--preset" not in lmtools.build(NOTES, tmp_path / "lm.arpa", mixing).advice[0]


def test_a_preset_gives_notes_everyday_words_and_no_warning_of_the_background(built, caplog):
    with caplog.at_level(logging.WARNING):
        stored = built(Settings(preset="kaldi", user_dict=TERMS))
    assert all("discounts" in record.message for record in caplog.records)
    assert SP not in stored.model.ids
    assert {"ください", "質問", "先生", "会議", "凪星堂"} <= words_of(stored)


def test_the_name_serves_for_a_path_unless_a_file_has_it(sample, sample_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert lmtools.check("everyday").ok
    ours, theirs = (
        lmtools.perplexity("everyday", sample / "test.txt", engine=each) for each in ("lmtools", "kenlm")
    )
    assert ours.pp == pytest.approx(theirs.pp, rel=1e-4)
    assert "です" in lmtools.vocab("everyday", None, Settings(vocab_size=20)).words
    assert lmtools.build(NOTES, "lm.arpa", Settings(vocab="everyday", order=1)).ngrams[0] > 40_000
    (tmp_path / "everyday").write_bytes(sample_model.read_bytes())
    assert lmtools.check("everyday").ngrams == lmtools.check(sample_model).ngrams


def test_the_bundled_model_is_small_credited_and_names_no_place_on_a_disk():
    from corpora import everyday_texts
    from corpora.repositories import Repository

    assert sum(path.stat().st_size for path in EVERYDAY_PATH.parent.iterdir()) < 8_000_000
    notice = EVERYDAY_PATH.with_name("NOTICE").read_text("utf-8")
    sources = [each.name for each in vars(everyday_texts).values() if isinstance(each, Repository)]
    assert len(sources) > 4
    assert all(name in notice for name in sources)
    description = json.loads(EVERYDAY_PATH.with_name("everyday.arpa.xz.json").read_text("utf-8"))
    assert not any("/" in each["path"] for each in description["inputs"])
