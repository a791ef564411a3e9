"""What recognisers write beside the words is no error, in `wer` and in N-best lists alike."""

import json
from dataclasses import astuple

import pytest

import lmtools
from lmtools.evaluation.error_rates.utterances import read_utterances
from lmtools.export.folder import escaped
from lmtools.rescoring.nbest.reading import read_nbest

JAPANESE = [
    "<|ja|><|EMO_UNKNOWN|><|Speech|><|withitn|>𠮷田さんは市の職員です。",
    "<|startoftranscript|><|0.00|> 𠮷田さんは<|1.20|><|1.20|>市の職員です<|2.46|><|endoftext|>",
    "<jpn><asr><0.00> 𠮷田さんは市の職員です<sos/eos>",
    "[00:00:00.000 --> 00:00:02.460] [_BEG_]𠮷田さんは[音楽]市の職員です[BLANK_AUDIO]",
    "▁ <0xF0> <0xA0> <0xAE> <0xB7> 田 さ んは <blank> 市の 職 員です",
    "&#134071;田 さん は 市 の 職員 です",
    "<s> &#x20BB7;田 さん は <NOISE> 市 の 職員 です </s>",
]
ENGLISH = [
    "<|en|><|0.00|>it's<|1.00|><|1.00|>a good morning [ Silence ]",
    "▁it ' s ▁a ▁good ▁mor <blk> ning <eos>",
    "i t ' s <space> a <space> g o o d <space> m o r n i n g",
    "it&apos;s a go@@ od mor@@ ning",
    "<s>it's ++BREATH++ a(2) <SIL> good [noise] !SIL morning</s>",
]
REFERENCES = {"𠮷田さんは市の職員です": JAPANESE, "it's a good morning": ENGLISH}
PAIRS = [(reference, hypothesis) for reference, spellings in REFERENCES.items() for hypothesis in spellings]


@pytest.mark.parametrize(("reference", "hypothesis"), PAIRS, ids=range(len(PAIRS)))
@pytest.mark.parametrize("form", ["u1 {}\n", "{} (u1 -512)\n", "input speechfile: u1.wav\nsentence1: {}\n"])
def test_they_are_not_scored_on_either_side(write, reference, hypothesis, form):
    plain = write(f"u1 {reference}\n", "plain")
    marked = write(form.format(hypothesis), "marked")
    expected = lmtools.error_rates(plain, plain)
    for pair in ((plain, marked), (marked, plain)):
        found = lmtools.error_rates(*pair)
        assert (found.words, found.characters) == (expected.words, expected.characters)


@pytest.mark.parametrize(
    ("hypothesis", "counts"),
    [
        ("▁a ▁ ⁇ ▁b", (2, 0, 0, 1)),
        ("a [UNK] b", (2, 0, 0, 1)),
        ("a [sic] b", (2, 0, 0, 1)),
        ("a < c > b & b@c", (2, 0, 0, 5)),
        ("(null)", (0, 0, 2, 0)),
    ],
)
def test_what_may_be_said_still_counts(write, hypothesis, counts):
    assert (
        astuple(lmtools.error_rates(write("u1 a b", "ref"), write(f"u1 {hypothesis}", "hyp")).words) == counts
    )


def test_a_label_within_a_japanese_word_does_not_part_it(write):
    assert read_utterances(write("u1 そう<H><FV>です ね")).tokens == {"u1": ["そうです", "ね"]}


@pytest.mark.parametrize("hypothesis", JAPANESE, ids=range(len(JAPANESE)))
@pytest.mark.parametrize("form", ["text", "words", "kaldi"])
def test_lists_are_scored_without_them(sample_model, write, tmp_path, hypothesis, form):
    def reranked(path):
        result = lmtools.rerank(sample_model, path, reference=write("u 𠮷田さんは市の職員です", "ref"))
        return result.scores["u"][0].log10, result.words.after, result.characters.after

    # A segment's times are no list's words.
    words = hypothesis.removeprefix("[00:00:00.000 --> 00:00:02.460]").split()
    if form == "kaldi":
        for name, line in (("text", " ".join(words)), ("ac_cost", 1), ("lm_cost", 1)):
            write(f"u-1 {line}\n", name)
        path = tmp_path
    else:
        path = write(
            json.dumps({"utt": "u", form: hypothesis if form == "text" else words, "score": -1}), "lists"
        )
    assert reranked(path) == reranked(
        write('{"utt": "u", "text": "𠮷田さんは市の職員です", "score": -1}', "plain")
    )


def test_timed_words_keep_their_places(write):
    words = ["<|ja|>", "▁猫", escaped("𠮷", "euc_jp")]
    record = {"utt": "u", "words": words, "word_scores": [[0, 1, -1], [1, 2, -1], [2, 3, -1]]}
    assert read_nbest(write(json.dumps(record)), 1)["u"][0].words == ["<|ja|>", "猫", "𠮷"]
