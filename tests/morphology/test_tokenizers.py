"""Models in a recogniser's pieces, against the real tokenizers. They are trained here on the model-written sample."""

import io
import json

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings, Text, UsageError
from tests.reference import Arpa

TEXT = "2024年に1,500円の本を、Deep Learningの勉強に3.5%安く買いました。本当ですか？"


def annotated(text, **options):
    output = io.StringIO()
    lmtools.annotate(
        Text(text), output, Settings(**{"format": "text", "fillers": "none", "break_share": 0} | options)
    )
    return [line.split(" ") for line in output.getvalue().splitlines()]


PHRASES = st.sampled_from(
    [
        "図書館は",
        "2024年に",
        "本を、",
        "50kgの",
        "Wi-Fiで",
        "開きます。",
        "一つ",
        "三人が",
        "9:05に",
        "気温は-5度で",
        "3〜5回",
        "ジョン・スミスと",
    ]
)


@given(st.lists(PHRASES, min_size=1, max_size=6))
def test_text_gets_the_tokens_of_the_real_tokenizer(tokenizer, phrases):
    text = "".join(phrases) + TEXT
    assert annotated(text, tokenizer=tokenizer.path) == [tokenizer.cut(text)]


def test_wording_fillers_and_pauses_come_before_tokenizing(tokenizer):
    def spelled(**options):
        lines = annotated("駅前の公園は広場である。" * 100, tokenizer=tokenizer.path, **options)
        return "".join(map(tokenizer.join, lines))

    assert "広場です" in spelled(rewrite=True)
    assert "えー" in spelled(fillers="sample")
    assert "+F" not in spelled(fillers="sample")
    assert ("、" in spelled(), "、" in spelled(pauses="crf")) == (False, True)


@pytest.mark.parametrize(("order", "weight"), [(3, 1), (10, 1), (7, 0.5)])
def test_the_model_has_the_counts_of_those_pieces_and_no_other_word(
    tokenizer, sample, tmp_path, order, weight, caplog
):
    settings = Settings(tokenizer=tokenizer.path, order=order, smoothing="kn")
    result = lmtools.build(sample / "text.txt", tmp_path / "lm.arpa", settings, weights=[weight])
    lmtools.annotate(sample / "text.txt", tmp_path / "cut", Settings(tokenizer=tokenizer.path))
    lines = [["<s>", *line.split(" "), "</s>"] for line in (tmp_path / "cut").read_text("utf-8").splitlines()]
    ngrams = {tuple(line[start : start + order]) for line in lines for start in range(len(line) - order + 1)}
    model = Arpa(tmp_path / "lm.arpa")
    assert {ngram for ngram in model.logs if len(ngram) == order} == ngrams
    assert set(model.words) - {"<unk>", "</s>"} <= tokenizer.pieces
    assert lmtools.check(tmp_path / "lm.arpa").ok
    assert result.unknown_share == 0
    assert ("no order above 6" in caplog.text) == (order > 6)


def test_every_command_tokenizes_text_from_the_description_alone(tokenizer, sample, write, tmp_path):
    copy = write(tokenizer.path.read_bytes(), "tokenizer")
    lmtools.build(sample / "text.txt", tmp_path / "a", Settings(tokenizer=copy))
    copy.unlink()
    lmtools.mix([tmp_path / "a", tmp_path / "a"], tmp_path / "b", tune=Text(TEXT))
    lmtools.prune(tmp_path / "b", path := tmp_path / "lm.arpa", threshold=1e-6)

    pieces = tokenizer.cut(TEXT)
    expected = kenlm.Model(str(path)).score(" ".join(pieces))
    assert lmtools.Model(path).tokenize(TEXT) == pieces
    assert lmtools.score(path, Text(TEXT)).sentences[0].log10 == pytest.approx(expected, abs=1e-3)
    assert lmtools.perplexity(path, Text(TEXT)).pp_plain == pytest.approx(
        10 ** (-expected / (len(pieces) + 1)), rel=1e-4
    )
    lists = Text(json.dumps({"utt": "u", "texts": [TEXT, ""], "scores": [-1, -2]}))
    assert lmtools.rerank(path, lists).scores["u"][0].log10 == pytest.approx(expected, abs=1e-3)


def test_a_list_tokenizes_another_language_in_its_own_case_and_counts_what_it_lacks(write, tmp_path):
    tokens = write(json.dumps({"<pad>": 0, "<unk>": 1, "|": 2, "A": 3, "B": 4}), "vocab.json")
    assert annotated("ab, ba c.", tokenizer=tokens, format="tokens") == [
        ["A", "B", "|", "B", "A", "|", "<unk>"]
    ]
    result = lmtools.build(Text("ab ba c"), tmp_path / "lm.arpa", Settings(tokenizer=tokens))
    assert result.unknown_share == pytest.approx(1 / 8)


def test_marks_that_a_list_lacks_are_not_written(write):
    assert annotated("犬、猫。", tokenizer=write("<blk> 0\n犬 1\n猫 2\n", "tokens.txt")) == [["犬", "猫"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"model": {"type": "BPE", "voc', "is damaged"),
        ('{"a": "b"}', "each token its number"),
        ('{"Ġthe": 0, "a": 1}', "give tokenizer.json"),
        (b"\n\x0e\n\x05<unk>\x15\x00\x00", "is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\xff\xfe\x81", "is no tokenizer"),
        ("犬\n犬\n", "listed twice"),
        ("犬が走ります。\n", "line 1 is no token"),
        ("<pad>\n", "has no tokens"),
        ("凪星堂,なぎほしどう\n月見里,やまなし\n", "few of its tokens are characters"),
        ('{"vocab_size": 1, "num_layers": 2}', "few of its tokens are characters"),
    ],
)
def test_a_wrong_or_damaged_file_is_refused(write, content, cause):
    with pytest.raises(LmtoolsError, match=f"wrong: .*{cause}"):
        annotated("犬", tokenizer=write(content, "wrong"))


def test_what_does_not_go_with_pieces_is_refused(tokenizer, sample, sample_model, tmp_path):
    for options in ({"vocab_size": 5}, {"unit": "char"}, {"fillers": "expected"}, {"closed_vocab": "a"}):
        with pytest.raises(UsageError, match="does not go with"):
            Settings(tokenizer="t", **options)
    lmtools.build(sample / "text.txt", path := tmp_path / "lm.arpa", Settings(tokenizer=tokenizer.path))
    lmtools.count(sample / "text.txt", tmp_path / "counts")
    for cause, call in {
        "export ctc": lambda: lmtools.export_julius(path, tmp_path / "j"),
        "not words": lambda: lmtools.terms(path),
        "pieces, not": lambda: lmtools.tidy(Text("u1 犬"), lm=path),
        "with --tokenizer": lambda: lmtools.export_ctc(sample_model, tmp_path / "c"),
        "in --tokenizer": lambda: lmtools.mix([path, sample_model], tmp_path / "m"),
        "only the tokens": lambda: lmtools.add(path, Text("犬"), tmp_path / "m"),
        "give the text": lambda: lmtools.build(tmp_path / "counts", path, Settings(tokenizer=tokenizer.path)),
    }.items():
        with pytest.raises(LmtoolsError, match=cause):
            call()


VOSK = "<eps> 0\n!SIL 1\n[unk] 2\n委員会 3\nは 4\nい 5\nはい 6\nない 7\n図 8\n書 9\nNHK 10\nえー 11\n#0 12\n<s> 13\n"


def test_a_closed_vocabulary_joins_and_splits_words_and_gains_none(write, tmp_path):
    words = write(VOSK, "words.txt")
    text = "(F えー)(F あのー)委員会は|いない図書ｎｈｋ彁"
    cut = annotated(text, closed_vocab=words, format="transcript", fillers="marked")
    assert cut == [["えー", "委員会", "は", "い", "ない", "図", "書", "NHK", "<unk>"]]
    lmtools.build(
        Text("委員会はない。委員会はない。"), path := tmp_path / "lm.arpa", Settings(closed_vocab=words)
    )
    assert set(Arpa(path).words) == {"<unk>", "</s>", *VOSK.split()[6:24:2]}
    assert Arpa(path).probability("<s>", "委員会") > 0.4
    assert lmtools.Model(path).tokenize("委員会は") == ["委員会", "は"]
    assert lmtools.perplexity(path, Text("委員会は")).oov == 0
