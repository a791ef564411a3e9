import pytest

import lmtools
from corpora.everyday import CHAT, PROSE, combine
from corpora.everyday_texts import as_said
from lmtools.ngram.model_files import load_model
from lmtools.symbols import MARKERS


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("こんにちは。＊＊さんは学生ですか？私は主婦です。", "こんにちは。私は主婦です。"),
        ("<AB>さんはどうですか", ""),
        ("それは大変（笑）", "それは大変"),
        ("寝坊しましたww", "寝坊しました"),
        ("笑顔で笑った笑", "笑顔で笑った"),
        ("wifiがない", "wifiがない"),
    ],
)
def test_masked_names_and_typed_laughter_are_left_out(typed, said):
    assert as_said(typed) == said


def test_the_parts_give_a_normalised_model_of_the_size_asked_and_the_same_bytes_again(sample, tmp_path):
    parts = {}
    for part, text in ((CHAT, "spoken.txt"), (PROSE, "text.txt")):
        lmtools.build(sample / text, tmp_path / f"{part.name}.arpa", lmtools.Settings(smoothing="kn"))
        parts[part] = load_model(tmp_path / f"{part.name}.arpa")
    for name in ("first", "second"):
        combine(parts, tmp_path / f"{name}.arpa.xz", words=200, ngrams=900)
    report = lmtools.check(tmp_path / "first.arpa.xz")
    assert (report.ok, report.ngrams[0], sum(report.ngrams)) == (True, 200 + len(MARKERS), 900)
    for ending in ("", ".json", ".readings"):
        assert len({(tmp_path / f"{name}.arpa.xz{ending}").read_bytes() for name in ("first", "second")}) == 1
