import pytest

import lmtools
from lmtools import Settings, Text
from tests.reference import Arpa

OWN = "雨なので3日休みます。\n風なのでPythonを読みます。\n" * 3


def mixed(tmp_path, text, **options):
    lmtools.build(Text(OWN), tmp_path / "a.arpa")
    lmtools.build(Text(text), tmp_path / "b.arpa", Settings(cutoff=0, **options))
    lmtools.mix([tmp_path / "a.arpa", tmp_path / "b.arpa"], tmp_path / "lm.arpa")
    return Arpa(tmp_path / "lm.arpa")


@pytest.mark.parametrize(
    ("tokens", "cause"),
    [
        ("雨 な ので 休み ます", "ので for の で"),
        ("雨 、 風 。", "punctuation"),
        ("3 日", "digits"),
        ("Python を", "narrow"),
    ],
)
def test_models_that_are_split_differently_are_not_mixed_in_silence(tmp_path, caplog, tokens, cause):
    mixed(tmp_path, tokens, format="tokens")
    (message,) = caplog.messages
    assert "b.arpa and" in message
    assert cause in message


def test_text_that_the_user_split_is_judged_too(tmp_path, caplog):
    mixed(tmp_path, "雨 な ので 休み ます 。\n" * 3, format="split")
    assert "ので for の で" in caplog.text


def test_a_latin_word_has_one_case_in_a_mixture(tmp_path, caplog):
    words = mixed(tmp_path, "犬がpythonを書く。").words
    assert [word for word in words if "ｙｔｈ" in word] == ["Ｐｙｔｈｏｎ"]
    rows = [line.split("\t") for line in (tmp_path / "lm.arpa.readings").read_text("utf-8").splitlines()]
    assert sum(float(row[2]) for row in rows if row[0] == "Ｐｙｔｈｏｎ") == 3 + 1
    assert lmtools.check(tmp_path / "lm.arpa").ok
    assert not caplog.messages
