from collections import Counter

import pytest

TEXT = "犬は、走る。猫も\n\n鳥だ。"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pauses": "none"}, ["犬 は 走る", "猫 も", "鳥 だ"]),
        ({"pauses": "none", "sentence_end": "pause"}, ["犬 は 走る <sp> 猫 も", "鳥 だ"]),
        ({"pauses": "comma"}, ["犬 は <sp> 走る <sp> 猫 も", "鳥 だ"]),
        ({"pauses": "comma", "sentence_end": "boundary"}, ["犬 は <sp> 走る", "猫 も", "鳥 だ"]),
        (
            {"pauses": "random", "pause_rate": 0.2},
            ["犬 <sp>:0.2 は <sp>:0.2 走る <sp> 猫 <sp>:0.2 も", "鳥 <sp>:0.2 だ"],
        ),
        ({"unit": "pos"}, ["犬+名詞 は+助詞 走る+動詞 <sp> 猫+名詞 も+助詞", "鳥+名詞 だ+助動詞"]),
    ],
)
def test_plain_methods(seen, options, expected):
    assert seen(TEXT, **options) == expected


def test_marks_are_kept_or_dropped_as_asked(seen):
    line = "|あの人は|(F あの)|来ます|"
    assert seen(line) == ["あの 人 は <sp> あの+F <sp> 来 ます"]
    assert seen(line, fillers="none") == ["あの 人 は <sp> 来 ます"]
    assert seen(line, pauses="none") == ["あの 人 は あの+F 来 ます"]


def test_the_crf_does_not_see_commas(seen):
    assert seen("犬は、走るが猫は寝る", pauses="crf") == seen("犬は走るが、猫は寝る", pauses="crf")


def test_sampled_fillers_follow_the_seed_and_leave_the_words_alone(seen, sample):
    text = (sample / "text.txt").read_text("utf-8") * 5
    first, again, other = (seen(text, pauses="crf", fillers="sample", seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    tokens = " ".join(first).split()
    assert len(Counter(token for token in tokens if token.endswith("+F"))) > 3
    words = [token for token in tokens if not token.endswith("+F") and not token.startswith("<sp>")]
    assert words == " ".join(seen(text, pauses="none")).split()
    assert not any(line.startswith("<sp>") or "<sp>" in line.split()[-1] for line in first)
