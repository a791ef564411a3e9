"""Whisper's many forms, television captions, and ELAN's and Kaldi's variants. All texts are model-written."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError
from lmtools.inputs.files import input_files

CUES = ["（音楽）", "新しい駅は来年の", "春にできます。", "[BLANK_AUDIO]"]
SAID = "新しい駅は来年の春にできます。"


def timed(texts, key="text", step=2.0):
    return [{key: text, "start": place * step, "end": (place + 1) * step} for place, text in enumerate(texts)]


def whisper_cpp(texts):
    rows = [
        {
            "offsets": {"from": 2000 * place, "to": 2000 * place + 2000},
            "text": text,
            "tokens": [{"text": "\udce9"}],
        }
        for place, text in enumerate(texts)
    ]
    return json.dumps({"systeminfo": "", "transcription": rows}, ensure_ascii=False).encode(
        errors="surrogateescape"
    )


FORMS = {
    "a.json": whisper_cpp(CUES),
    "a.tsv": "start\tend\ttext\n"
    + "".join(f"{2000 * n}\t{2000 * n + 2000}\t{cue}\n" for n, cue in enumerate(CUES)),
    "a.csv": "start,end,text\n"
    + "".join(f'{2000 * n},{2000 * n + 2000},"{cue}"\n' for n, cue in enumerate(CUES)),
    "a.txt": "".join(f"0:0{2 * n}\n{cue}\n" for n, cue in enumerate(CUES)),
    "a.sbv": "".join(f"0:00:0{n}.000,0:00:0{n + 1}.000\n{cue}\n\n" for n, cue in enumerate(CUES)),
    "a.srt": "".join(
        f"{n + 1}\n120:00:0{2 * n},0 --> 120:00:0{2 * n + 2},0\n{cue}\n\n" for n, cue in enumerate(CUES)
    ),
}
LRC = "[by:someone]\n" + "".join(f"[00:0{2 * n}.00]{cue}\n" for n, cue in enumerate(CUES))


@pytest.mark.parametrize("name", FORMS)
def test_each_form_is_the_same_written_text(seen, name):
    assert seen(FORMS[name], name, pauses=None) == seen(SAID, pauses=None)


def test_lrc_is_read_when_named(seen):
    assert seen(LRC, "a.lrc", format="stamped") == seen(SAID)


@pytest.mark.parametrize("apart", [False, True])
def test_a_talk_counts_once_whichever_forms_and_folders_hold_it(write, tmp_path, apart):
    for name, content in {**FORMS, "a.lrc": LRC}.items():
        write(content, f"talks/{name[2:] * apart}/{name}")
    write("まったく別の話をしています。", "talks/other/a.txt")
    assert sorted(Path(file.path).name for file in input_files(tmp_path / "talks")) == ["a.csv", "a.txt"]


def test_cejcs_annotations_repeat_its_talk(write, tmp_path):
    for name in ("C001_001-luu.csv", "C001_001-dialogAct.csv", "C001_001_IC01-xjtobi.TextGrid"):
        write(name, f"cejc/{name}")
    assert [Path(file.path).name for file in input_files(tmp_path / "cejc")] == ["C001_001-luu.csv"]


TEXT = "(拍手)iPadは1,500円でWi-Fiは2.5%のルーター[音楽]です"


@given(st.sets(st.integers(1, len(TEXT) - 1)), st.booleans())
def test_however_whisper_cuts_its_words_they_are_the_same(seen, cuts, has_text):
    bounds = [0, *sorted(cuts), len(TEXT)]
    words = timed([TEXT[start:stop] for start, stop in pairwise(bounds)], "word", 0.01)
    result = {"segments": [{"start": 0, "end": 9, "words": words, **({"text": TEXT} if has_text else {})}]}
    assert seen(json.dumps(result), "a.json") == seen("iPadは1,500円でWi-Fiは2.5%のルーターです")


def test_signs_and_spaces_that_the_words_leave_off_come_from_the_text(seen):
    result = {"text": "Web APIは3.5倍", "words": timed(["Web", "API", "は", "3", "5", "倍"], "word", 0.1)}
    assert seen(json.dumps(result), "a.json") == seen(result["text"])


def test_a_character_that_is_cut_between_segments_is_whole_again(seen):
    halves = [half.decode(errors="surrogateescape") for half in ("駅".encode()[:2], "駅".encode()[2:])]
    assert seen(whisper_cpp([*halves, "に", "20", "24", "年"]), "a.json") == seen("駅に2024年")


@pytest.mark.parametrize(
    ("texts", "warns"),
    [
        (["犬が走っています。"] * 6 + ["猫です。"], True),
        (["そうなんですよ" * 8], True),
        ([text for number in range(60) for text in (f"{number}番の話です", "はい")], False),
    ],
)
def test_a_phrase_that_a_recogniser_repeats_is_named(seen, caplog, texts, warns):
    seen(json.dumps({"segments": timed(texts)}), "a.json")
    assert ("repeats itself" in caplog.text) == warns


def test_whispers_stock_phrase_is_named_in_plain_text_too(seen, caplog):
    seen("犬の話です。\nご視聴ありがとうございました\n" * 5)
    assert "「ご視聴ありがとうございました」 comes 5 times" in caplog.text


def test_television_ruby_and_brackets_over_two_rows_are_not_speech(seen):
    rows = [
        (1, r"{\fscx50\fscy50}やまみち"),
        (1, r"山道を{\fscx50\fscy100}　{\fscx100}歩く。"),
        (3, "（遠くで"),
        (3, "鐘の音）"),
    ]
    lines = [f"Dialogue: 0,0:00:0{at}.00,0:00:0{at + 2}.00,Default,,0,0,0,,{text}\n" for at, text in rows]
    assert seen("".join(lines), "a.ass") == seen("山道を歩く。")


@pytest.mark.parametrize(
    "name", ["丙山　三郎（総務課）", "02_丙山", "Heiyama, Saburo (Accounting)", "（ＪＯ(ジョー)）"]
)
def test_the_names_of_a_meeting_are_not_speech(seen, name):
    cues = "".join(f"00:0{n}.000 --> 00:0{n + 1}.000\n{name}: 第{n}案(プラン)です。\n\n" for n in range(3))
    assert seen(f"WEBVTT\n\n{cues}", "a.vtt") == seen("第0案です。第1案です。第2案です。")


@pytest.mark.parametrize(
    "content",
    [
        "甲\t500\t1500\t犬がいます\n乙\t1700\t2600\t猫もいます\n",
        "Begin Time - msec\tEnd Time - msec\t甲\t乙\tFile\n"
        "500\t1500\t犬がいます\t\ta.eaf\n1700\t2600\t\t猫もいます\ta.eaf\n",
    ],
)
def test_elans_export_in_milliseconds_and_in_columns(seen, content):
    assert seen(content) == ["犬 が い ます", "猫 も い ます"]
    assert seen(content, tier="乙") == ["猫 も い ます"]


def test_speech_in_japanese_wins_over_its_romanised_words(seen):
    def grid(note_end):
        tiers = f'"IntervalTier" "Word" 0 3 1 0 3 "inu" "IntervalTier" "TRN" 0 3 1 0 {note_end} "犬"'
        return f'File type = "ooTextFile"\n"TextGrid" 0 3 <exists> 2 {tiers}'

    assert seen(grid(3), "a.TextGrid") == ["犬"]
    assert seen(grid(0.5), "a.TextGrid") == ["inu"]


def test_the_pos_of_kaldis_csj_text_tells_fillers_and_fragments(seen):
    text = "u1 と+感動詞 い+言いよどみ 犬+名詞 と+助詞/格助詞 はい+感動詞\n"
    assert seen(text, "text") == ["と+F 犬 と はい"]


def test_training_says_why_it_finds_too_few_pauses(write, sample, tmp_path, caplog):
    def train(*inputs):
        caplog.clear()
        lmtools.train(inputs, tmp_path / "gaps.model", held_out=0)
        return caplog.text

    with pytest.raises(LmtoolsError, match="merely follow one another"):
        train(write(FORMS["a.srt"], "a.srt"))
    assert train(sample / "spoken.txt") == ""
    assert "pauses in 100 words" in train(sample / "spoken.txt", *[sample / "text.txt"] * 3)
    assert "fillers in 100 words" in train(write("(F えー)犬(F あの)が|走る\n"))
    words = [*timed(["犬", "が"], "word", 0.1), {"word": "走る", "start": 0.6, "end": 0.9}]
    assert "Whisper's times hide" in train(write(json.dumps({"words": words}), "a.json"))
