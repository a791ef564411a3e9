"""Another analyser's words get the gaps that the running text has at their ends. The texts are model-written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings

SENTENCES = [
    "今日は新しい図書館でやってみたので報告します",
    "雨が降っているけれども公園について話しましょう",
    "犬だ",
]


def pauses_by_offset(line):
    """The probability of a pause after each word, by the number of characters up to its end."""
    pauses, offset = {}, 0
    for token in line.split():
        if token.startswith("<sp>"):
            pauses[offset] = float(token[5:] or 1)
        else:
            offset += len(token)
            pauses[offset] = 0
    return pauses


@pytest.mark.parametrize("method", ["crf", "trigram"])
@given(st.sampled_from(SENTENCES), st.sets(st.integers(1, 25)))
def test_any_split_has_the_pauses_of_the_raw_text_and_none_inside_its_words(seen, method, sentence, cuts):
    split = "".join(f" {letter}" if place in cuts else letter for place, letter in enumerate(sentence))
    (raw,) = seen(sentence, format="text", pauses=method, fillers="none")
    (own,) = seen(split, format="tokens", pauses=method, fillers="none")
    assert [token for token in own.split() if token[0] != "<"] == split.split()
    expected = pauses_by_offset(raw)
    assert pauses_by_offset(own) == {offset: expected.get(offset, 0) for offset in pauses_by_offset(own)}


def test_punctuation_that_is_a_token_takes_the_gap_before_it(seen):
    (raw,) = seen("雨ですが、行きます", format="text", pauses="crf", fillers="none")
    (own,) = seen("雨 ですが 、 行き ます", format="tokens", pauses="crf", fillers="none")
    assert (pauses_by_offset(own)[4], pauses_by_offset(own)[5]) == (0, pauses_by_offset(raw)[4])


def test_tags_and_unknown_words_do_not_move_the_gaps(seen):
    def pauses(text, **options):
        (line,) = seen(text, pauses="crf", fillers="none", **options)
        return [token for token in line.split() if token.startswith("<sp>")]

    expected = pauses("雨が<unk>やってきた", format="text")
    assert pauses("雨+名詞 が+ガ+助詞 <unk> やっ+動詞 て+助詞 き+動詞 た+助動詞", format="tokens") == expected


def test_training_on_any_split_gives_the_model_of_the_transcript(write, tmp_path, seen):
    transcript = "(F えー)今日は|図書館について(F あの)|話します\n雨なので|休みます\n" * 5
    tokens = "えー+F 今日は <sp> 図書館 について あの+F <sp> 話 します\n雨 なので <sp> 休みます\n" * 5
    annotated = []
    for name, content in (("transcript", transcript), ("tokens", tokens)):
        lmtools.train(write(content), tmp_path / name, Settings(format=name), held_out=0)
        annotated.append(seen(SENTENCES[0], pauses="crf", fillers="sample", model=tmp_path / name))
    assert annotated[0] == annotated[1]
