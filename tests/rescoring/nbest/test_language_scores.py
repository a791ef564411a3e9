import math

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings
from lmtools.api.rerank import load_language_model
from lmtools.rescoring.nbest.hypothesis import Hypothesis

TEXTS = [
    "費用は、およそ12億円です。ﾊﾞｽはＮＨＫで見ました！",
    "「図書館」について質問します",
    "量子もつれ <sp> です <unk> 。",
]
BUILDS = [
    {},
    {"unit": "pos"},
    {"reverse": True},
    {"sentence_end": "boundary", "reverse": True, "unit": "pos"},
    {"pauses": "none", "fillers": "none", "smoothing": "kn", "vocab_size": 60},
]


def raw(text):
    return Hypothesis(text.split(), text=text)


@pytest.fixture(scope="module")
def model(sample_model):
    return load_language_model(sample_model)


@pytest.fixture(scope="module", params=BUILDS, ids=str)
def built(request, sample, tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "lm.arpa"
    lmtools.build(sample / "text.txt", path, Settings(cutoff=0, **request.param))
    return path, request.param


def test_raw_text_scores_as_in_kenlm_and_ppl(built, write, tmp_path):
    path, options = built
    scores = load_language_model(path).score(list(map(raw, TEXTS)))
    has_pauses = options.get("pauses") != "none"
    for number, text in enumerate(TEXTS):
        file = write(text)
        settings = Settings(
            format="text",
            pauses="marked" if has_pauses else "none",
            fillers="none",
            unit=options.get("unit"),
            sentence_end=options.get("sentence_end"),
        )
        lmtools.annotate(file, tmp_path / "words", settings)
        annotated = (tmp_path / "words").read_text("utf-8").replace("</s> <s>", "\n")
        sentences = [line.split()[:: -1 if options.get("reverse") else 1] for line in annotated.splitlines()]
        expected = sum(kenlm.Model(str(path)).score(" ".join(words)) for words in sentences)
        assert scores.log_probs[number] == pytest.approx(expected, abs=1e-4)

        measured = lmtools.perplexity(path, file, Settings(format="text"))
        tokens = sum(len(words) + 1 for words in sentences)
        assert scores.log_probs[number] == pytest.approx(-tokens * math.log10(measured.pp_plain), abs=1e-4)
        assert (scores.words[number], scores.unknown[number]) == (measured.words, measured.oov)


@pytest.mark.parametrize(
    "hypothesis",
    [
        raw(" 費 用 は 12 億 円 で す"),
        Hypothesis(["<s>", "<sp>", "費用", "は", "12", "億円", "です", "</s>"]),
        Hypothesis(["silB", "費用+名詞", "は+助詞", "十二億+名詞", "円+名詞", "です+助動詞", "。", "silE"]),
    ],
)
def test_other_spacings_and_tags_score_as_the_plain_text(built, hypothesis):
    scores = load_language_model(built[0]).score([raw("費用は12億円です。"), hypothesis])
    assert scores.log_probs[1] == pytest.approx(scores.log_probs[0])


def test_each_word_of_a_decoder_gets_the_scores_of_its_parts(built):
    path, options = built
    words = ["費用", "は", "億", "円"]
    if options.get("unit") == "pos":
        words = ["費用+名詞", "は+助詞", "億+名詞", "円+名詞"]
    step = -1 if options.get("reverse") else 1
    logs = [log for log, *_ in kenlm.Model(str(path)).full_scores(" ".join(words[::step]), eos=False)][::step]
    empty, found = load_language_model(path).word_logs([[], ["<s>", "費用", "は", "億円", "</s>"]])
    assert found == pytest.approx([0, logs[0], logs[1], logs[2] + logs[3], 0], abs=1e-4)
    assert len(empty) == 0


@pytest.mark.parametrize("text", ["えー、質問します", "えー+F 質問します"])
def test_a_filler_is_the_models_filler_with_or_without_its_tag(model, sample_model, text):
    other = kenlm.Model(str(sample_model))
    assert "えー+F" in other
    assert model.score([raw(text)]).log_probs[0] == pytest.approx(
        other.score("えー+F 質問 し ます"), abs=1e-4
    )


@given(
    st.lists(st.lists(st.sampled_from(["バス", "は", "。", "、", " ", "3", "<sp>", "</s>", "(", "\n", "\0"])))
)
def test_a_score_does_not_depend_on_the_other_hypotheses(model, pieces):
    hypotheses = [raw("".join(own)) for own in pieces] + [Hypothesis("".join(own).split()) for own in pieces]
    alone = [model.score([hypothesis]).log_probs[0] for hypothesis in hypotheses]
    assert model.score(hypotheses).log_probs.tolist() == alone


def test_unknown_words_are_no_bargain(sample, tmp_path):
    lmtools.build(sample / "text.txt", tmp_path / "lm.arpa", Settings(vocab_size=30))
    model = load_language_model(tmp_path / "lm.arpa")
    scores = model.score(
        [raw("図書館について質問します"), raw("トショカンヌツイテシツモヌシマスヌ"), raw("鰯")]
    )
    assert scores.log_probs[1] > scores.log_probs[0]
    assert scores.comparable_logs[1] < scores.comparable_logs[0]
    assert scores.unknown_logs[2] <= -math.log10(model.unknown_types) < -2


def test_another_language_is_split_at_its_spaces(write, tmp_path):
    lmtools.build(write("it costs 3 dollars\nit is free\n"), tmp_path / "lm.arpa", Settings(cutoff=0))
    (found,) = load_language_model(tmp_path / "lm.arpa").score([raw(" it costs 3 dollars")]).log_probs
    assert found == pytest.approx(
        kenlm.Model(str(tmp_path / "lm.arpa")).score("it costs 3 dollars"), abs=1e-4
    )
