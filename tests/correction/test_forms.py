import io
import json
import random
from itertools import pairwise

import pysubs2
import pytest

from lmtools import LmtoolsError, Text
from lmtools.correction.transcript import Transcript

SRT = "1\n00:00:01,000 --> 00:00:03,000\n{}\n\n2\n00:00:03,000 --> 00:00:05,500\n{}\n\n"
HYPOTHESIS, REFERENCE = "パイソンで火葬環境を作ります。", "Pythonで仮想環境を作ります。"


@pytest.mark.parametrize(
    "form",
    [
        SRT.format("{0}", "<i>はい</i>、3,000円です。"),
        SRT.format("[SPEAKER_00]: {0}", "火葬　環境（火葬環境）：{0}"),
        SRT.format("（火葬環境）{0}", "{{\\an8}}- {0}\n- はい"),
        "WEBVTT\n\nNOTE 火葬環境\n\n火葬環境\n00:01.000 --> 00:03.000 align:start\n<v 火葬環境>{0}</v>\n",
        "utt_a {0}\nutt_b\nutt_c2 はい {0}",
        "u1 {0}\n",
        "  {0}\n\n\nhttps://example.com/paison.html\t{0}　",
        "[00:01.000 --> 00:04.200]  {0}\n[00:04.200 --> 00:05.000] はい\n",
        "start\tend\ttext\n0\t3000\t{0}\n3000\t4000\tはい\n",
        '{{ "text" :"{0}" }}',
        '{{"text": " {0}", "segments": [{{"start": 0.50, "end": 2e0, "text": " {0}", "tokens": [1]}}], "a": "\\/"}}',
        '{{"text": "{0}", "chunks": [{{"timestamp": [0.0, null], "text": "{0}"}}]}}\n',
        '{{"start": 0, "end": 1.5, "text": "{0}"}}\n{{"start": 2, "end": 3.5, "text": "{0}"}}\n',
    ],
)
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp932", "\r\n")]
)
def test_only_the_corrected_words_differ(corrected, form, encoding, line_end):
    hypothesis, reference = (
        form.format(text).replace("\n", line_end).encode(encoding) for text in (HYPOTHESIS, REFERENCE)
    )
    assert corrected(hypothesis) == reference


def test_cp932_keeps_its_own_code_of_a_character_that_has_two(corrected):
    odd = b"\x87\x90\xfa\x4a"
    assert odd.decode("cp932").encode("cp932") != odd
    assert corrected(HYPOTHESIS.encode("cp932") + odd) == REFERENCE.encode("cp932") + odd


def test_a_word_that_the_encoding_lacks_is_an_error(corrected):
    with pytest.raises(LmtoolsError, match="cannot spell 𠮷野屋"):
        corrected("それはヨシノヤのことです。".encode("cp932"))


@pytest.mark.parametrize(
    ("hypothesis", "reference"),
    [
        (("まず火葬", "環境を作ります。"), ("まず仮想", "環境を作ります。")),
        (("まずビューティフルス", "ープを入れます。"), ("まずBeautiful Soup", "を入れます。")),
        (("今日はパ", "イソンを使います。"), ("今日は", "Pythonを使います。")),
        (("今日はパイソ", "ン"), ("今日は", "Python")),
        (("パイ", "ソン"), ("Pyt", "hon")),
        (("今日は<u>パイ</u>ソンです。", "はい"), ("今日は<u>Python</u>です。", "はい")),
    ],
)
def test_a_term_that_a_cue_cuts_is_found_and_no_cue_is_emptied(corrected, hypothesis, reference):
    result = corrected(SRT.format(*hypothesis))
    assert result == SRT.format(*reference)
    assert [(cue.start, cue.end) for cue in pysubs2.SSAFile.from_string(result)] == [
        (1000, 3000),
        (3000, 5500),
    ]


def test_no_term_reaches_into_another_utterance_or_speaker(corrected):
    for text in (
        "u1_a 今日はパイ\nu2_a ソンです\n",
        "u1 今日はパイ\nu2 ソンです\n",
        SRT.format("甲：今日はパイ", "乙：ソンです"),
    ):
        assert corrected(text) == text


def test_a_new_word_stays_text_in_webvtt(corrected):
    cue = "WEBVTT\n\n00:01.000 --> 00:03.000\n{}の部門です。\n"
    assert corrected(cue.format("アールアンドディー")) == cue.format("R&amp;D")


def test_split_text_stays_split(corrected):
    hypothesis = "u1_a えー+F パイ ソン で <sp> 火葬 環境 を 作り ます\nu2_a パイソン ビューティフルスープ\n"
    assert (
        corrected(hypothesis)
        == "u1_a えー+F Python で <sp> 仮想環境 を 作り ます\nu2_a Python Beautiful Soup\n"
    )


def whisper_result(segments):
    """Each word lasts a second."""
    result, time = {"text": "".join(map("".join, segments)), "segments": []}, 0
    for words in segments:
        timed = [{"word": word, "start": start, "end": start + 1} for start, word in enumerate(words, time)]
        result["segments"].append(
            {"start": time, "end": time + len(words), "text": "".join(words), "words": timed}
        )
        time += len(words)
    return result | {"word_segments": [word for segment in result["segments"] for word in segment["words"]]}


@pytest.mark.parametrize("style", [{}, {"ensure_ascii": False, "indent": 2}])
def test_a_new_word_takes_the_span_of_those_it_replaces(corrected, style):
    hypothesis = whisper_result(
        [["😀", "パ", "イ", "ソンで", "火", "葬"], ["環境", "を", "作り、ヨシ", "ノヤ"]]
    )
    text = corrected(json.dumps(hypothesis, **style))
    result = json.loads(text)
    assert text == json.dumps(result, **style)
    assert result["text"] == "😀Pythonで仮想環境を作り、𠮷野屋"
    assert [tuple(word.values()) for word in result["word_segments"]] == [
        ("😀", 0, 1), ("Pythonで", 1, 4), ("仮想", 4, 6), ("環境", 6, 7), ("を", 7, 8), ("作り、𠮷野屋", 8, 10),
    ]  # fmt: skip


def test_the_copies_of_a_text_agree_however_it_is_cut(corrected):
    draw = random.Random(0)
    hypothesis = "今日はパイソンで火葬環境を作って、ビューティフルスープを入れます。"
    for _ in range(100):
        cuts = [0, *sorted(draw.sample(range(1, len(hypothesis)), draw.randint(3, 25))), len(hypothesis)]
        words = [hypothesis[start:stop] for start, stop in pairwise(cuts)]
        edges = [0, *sorted(draw.sample(range(1, len(words)), 2)), len(words)]
        before = whisper_result([words[start:stop] for start, stop in pairwise(edges)])
        after = json.loads(corrected(json.dumps(before)))
        assert after["text"] == "今日はPythonで仮想環境を作って、Beautiful Soupを入れます。"
        assert "".join(segment["text"] for segment in after["segments"]) == after["text"]
        assert after["word_segments"] == [word for segment in after["segments"] for word in segment["words"]]
        for old, new in zip(before["segments"], after["segments"], strict=True):
            assert "".join(word["word"] for word in new["words"]) == new["text"] != ""
            times = [word[key] for word in new["words"] for key in ("start", "end")]
            assert [old["start"], *times, old["end"]] == sorted([new["start"], *times, new["end"]])


def test_transformers_words_are_merged_too(corrected):
    words = ["パイ", "ソン", "です"]
    chunks = [{"text": word, "timestamp": [start, start + 0.5]} for start, word in enumerate(words)]
    assert json.loads(corrected(json.dumps({"text": "".join(words), "chunks": chunks}))) == {
        "text": "Pythonです",
        "chunks": [{"text": "Python", "timestamp": [0, 1.5]}, {"text": "です", "timestamp": [2, 2.5]}],
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no Japanese"),
        (b"def main():\n    pass\n", "no Japanese"),
        ('text.write_text("晴れです。", encoding="utf-8")\n', "little or no Japanese"),
        (b"%PDF-1.4\n", "not a recogniser's text"),
        (b"RIFF\0\0\0\0WAVE", "audio file"),
        ("\\data\\\nngram 1=1\n\n\\1-grams:\n-1\t犬\n\\end\\\n", "ARPA model"),
        ("<!DOCTYPE html><html><body><p>犬です。</p></body></html>", "not like a recogniser's text"),
        ('{"text": "犬です", "pred_text": "犬"}', "JSON of another kind"),
        ('{"text": "犬です", "segments": [', "JSON is broken"),
        (SRT.format("犬", "猫").replace("00:00:05,500", ""), "times are broken"),
        ("犬です。それは猫です。\n".encode() * 3 + b"\xff\n", "not valid UTF-8"),
        ("input speechfile: a.wav\nsentence1: 犬\n", "Julius log"),
        ("u1 犬+名詞 です+助動詞\nu2 猫+名詞\n", "no Japanese|not like"),
    ],
)
def test_a_file_that_is_no_transcript_is_refused(content, message):
    with pytest.raises(LmtoolsError, match=message):
        Transcript(Text(io.BytesIO(content if isinstance(content, bytes) else content.encode())))


def test_whisper_cpp_keeps_its_broken_characters(models):
    form = '{"systeminfo": "", "transcription": [{"offsets": {"from": 0, "to": 900}, "text": "%sで使います。\udce7"}]}'
    hypothesis, reference = (
        (form % word).encode(errors="surrogateescape") for word in ("パイソン", "Python")
    )
    result, (change,) = Transcript(Text(io.BytesIO(hypothesis))).corrected(models, 1)
    assert (result, change.context) == (reference, "パイソンで使います。?")


def test_a_copy_that_differs_is_corrected_and_listed_by_itself(models):
    hypothesis = {"text": "はい。", "segments": [{"start": 0, "end": 1, "text": "パイソンです。"}]}
    result, changes = Transcript(Text(json.dumps(hypothesis))).corrected(models, 1)
    assert json.loads(result)["segments"][0]["text"] == "Pythonです。"
    assert [(change.place, change.new) for change in changes] == [("0", "Python")]
