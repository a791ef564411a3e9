"""CEJC's marks, folders that hold a talk in several forms, and fillers without tags."""

import os

import pytest

from lmtools import LmtoolsError
from lmtools.corpus.speech.untagged import split_at_fillers
from lmtools.inputs.files import input_files
from tests.corpus.fixtures import SPOKEN, eaf, rows, textgrid

MARKED = [
    (0, 2, "(F あの:)す:ご%い(0.412)(W イン|犬)だ。@遠くで"),
    (2.1, 2.4, "(L)"),
    (2.5, 3, "(T 走る)(X)よ"),
]
READ = "あの+F すごい <sp> 犬 だ <sp> 走る よ"


def cejc_csv(tiers):
    lines = [rows(f"{{s}},{{e}},{name},{{t}}", segments) for name, segments in tiers.items()]
    return "startTime,endTime,speakerID,text\n" + "".join(lines)


@pytest.mark.parametrize("writer", [cejc_csv, eaf, textgrid])
def test_cejc_marks_hold_in_each_form_and_every_speaker_is_read(seen, writer):
    assert seen(writer({"IC01_甲": MARKED, "Z101_店員": [(4, 5, "どうぞ")]})) == [READ, "どうぞ"]
    assert seen(writer({"A": MARKED})) == [READ]


def test_other_corpora_keep_their_signs(seen):
    assert seen(textgrid({"A": [(0, 1, "五%だ@犬")]})) == ["五 パーセント だ 犬"]


@pytest.fixture
def read_from(write, tmp_path):
    """The names of the files that are read of a folder with these."""

    def names(files):
        for name, content in files.items():
            write(content, f"corpus/{name}")
        return [os.path.basename(file.path) for file in input_files(tmp_path / "corpus")]

    return names


def test_a_conversation_counts_once(read_from, caplog):
    forms = [
        "-luu.csv",
        "-transUnit.csv",
        "-luu.eaf",
        "-transUnit.TextGrid",
        "-morphSUW.csv",
        "_IC01.wav",
        ".mp4",
    ]
    files = {f"X001_001/X001_001{part}{form}": "" for form in forms for part in "ab"}
    assert read_from(files) == ["X001_001a-luu.csv", "X001_001b-luu.csv"]
    assert "X001_001a-morphSUW.csv" in caplog.text
    assert "X001_001a_IC01.wav" in caplog.text


def test_a_csj_talk_counts_once_across_folders(read_from):
    names = ["SDB/A01F0001.sdb", "TRN/A01F0001.trn", "XML/A01F0001.xml", "XML/A01F0002.xml"]
    assert read_from(dict.fromkeys(names, "")) == ["A01F0001.trn", "A01F0002.xml"]


def test_a_recording_counts_once_in_its_best_form(read_from):
    files = {
        "a.json": SPOKEN["whisper"],
        "a.wav.srt": SPOKEN["srt"],
        "a.ja.vtt": SPOKEN["vtt"],
        "a.tsv": SPOKEN["timed 2"],
        "a.txt": "えー今日は\n晴れです\n",
    }
    assert read_from(files) == ["a.json"]


def test_files_that_only_share_a_name_are_all_read(read_from):
    files = {
        "a.json": '{"text": "犬が走る"}',
        "a.txt": "犬が走る。猫は庭でよく寝ています。",
        "b/talk.trn": SPOKEN["csj-trn"],
        "c/talk.trn": SPOKEN["csj-trn"],
    }
    assert read_from(files) == ["a.json", "a.txt", "talk.trn", "talk.trn"]


def test_files_given_by_name_are_all_read_with_a_warning(write, caplog):
    assert len(input_files([write(SPOKEN["srt"], "a.srt"), write(SPOKEN["vtt"], "a.vtt")])) == 2
    assert "count twice; give their folder instead: a.srt" in caplog.text


def test_a_folder_of_recordings_alone_is_refused(read_from):
    with pytest.raises(LmtoolsError, match="only recordings"):
        read_from({"a.wav": "RIFF"})


@pytest.mark.parametrize(
    "marked",
    [
        "今日は[えー]晴れで[えーと]明日[あのー]雨です",
        "それは[まあ]犬ですけど[ま]猫も[うーん]好きです",
        "[あ]そうですね[えっと][そのー]本を[んー]読む",
        "犬と[あの]、猫と[その]、鳥です",
        "[えー]ところで私は[あの]やっぱり行きます",
        "あの本とその人とあのちょっとした店とそのもう一つ",
        "ねえーと呼ぶ、へえー、いいえー、答えーは",
        "まあまあです、たまあに、いまあの店に、そのままあげる、くるまある",
        "はま寿司でごめんー、じゃあー、はあー、あーいう人、よその、",
        "ええとこです、えーっ、ま新しいえんぴつ",
    ],
)
def test_fillers_are_found_inside_an_utterance_and_words_stay_whole(marked):
    parts = split_at_fillers([marked.replace("[", "").replace("]", "")])
    assert "".join(part if isinstance(part, str) else f"[{part.form}]" for part in parts) == marked
