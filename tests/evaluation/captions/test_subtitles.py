"""`tidy`'s subtitles, as two independent parsers read them."""

import json
import random
from datetime import timedelta

import numpy as np
import pytest
import soundfile
import srt
import webvtt

import lmtools
from lmtools import LmtoolsError, Settings, Text, UsageError
from lmtools.runtime.columns import width_of
from tests.decoders import SAMPLE_WAV, julius, needs_julius

TALK = (
    "えー+F 今日 は | 二千 二十 四 年 に 始まっ た 駅前 の 図書 館 の 建て 替え の 計画 に つい て お 話し し ます "
    "質問 は ござい ます か | | | | | | それ で は 始め ます"
)


def ctm(text, name="talk"):
    """A word lasts 0.1 s for each letter, and a bar is 0.3 s of silence."""
    rows, time = [], 3600.0
    for word in text.split():
        seconds = 0.3 if word == "|" else 0.1 * len(word)
        rows += [f"{name} 1 {time:.2f} {seconds:.2f} {word}"] * (word != "|")
        time += seconds
    return rows


def cues_of(results, folder, **options):
    lmtools.tidy(results, folder / "talk.SRT", **options)
    return list(srt.parse((folder / "talk.SRT").read_text("utf-8")))


def test_cues_break_at_sentences_pauses_and_phrases(tmp_path):
    cues = cues_of(Text(ctm(TALK)), tmp_path)
    assert [cue.content for cue in cues] == [
        "今日は、2024年に始まった\n駅前の図書館の建て替えの",
        "計画についてお話しします。",
        "質問はございますか。",
        "それでは始めます。",
    ]
    starts = [(cue.start - timedelta(hours=1)).total_seconds() for cue in cues]
    assert starts == [0.4, 3.3, 4.5, 7.2]
    assert cues[-1].end - cues[-1].start == timedelta(seconds=1)


def test_webvtt_has_the_same_cues_and_keeps_text_as_text(tmp_path):
    results = Text(ctm("Ｒ＆Ｄ と a<b を 使い ます | はい"))
    cues = cues_of(results, tmp_path)
    lmtools.tidy(results, tmp_path / "talk.vtt")
    captions = webvtt.read(tmp_path / "talk.vtt").captions
    assert [caption.start.replace(".", ",") for caption in captions] == [
        srt.timedelta_to_srt_timestamp(cue.start) for cue in cues
    ]
    assert captions[0].raw_text.startswith("R&amp;Dとa&lt;bを")


@pytest.mark.parametrize("line_length", [6, 10, 16, 40])
def test_cues_hold_the_whole_text_in_order_and_within_the_line(tmp_path, line_length):
    draw = random.Random(line_length)
    phrases = [
        "図書 館 は",
        "三 千 五百 円 を",
        "お 話し し ます",
        "Ｐｙｔｈｏｎ で",
        "えー+F",
        "|",
        "| | | |",
        "新しい",
        "読ん だ",
    ]
    results = Text(ctm(" ".join(draw.choices(phrases, k=300))))
    cues = cues_of(results, tmp_path, line_length=line_length)
    lines = [line for cue in cues for line in cue.content.split("\n")]
    assert "".join(lines).replace(" ", "") == lmtools.tidy(results).texts["talk"].replace(" ", "")
    assert max(cue.content.count("\n") for cue in cues) <= 1
    assert max(map(width_of, lines)) <= 2 * line_length
    assert not [line for line in lines if line.startswith((*"はをで、。円だ", "ます", "話し"))]
    times = [time for cue in cues for time in (cue.start, cue.end)]
    assert times == sorted(times)


@pytest.fixture(scope="module")
def decode_three_sentences(tmp_path_factory):
    """One sentence at 2 s, 7 s and 12 s."""
    folder = tmp_path_factory.mktemp("julius")
    lmtools.build(Text(["今日 は いい 天気 だ"] * 3), folder / "lm.arpa", Settings(format="tokens"))
    lmtools.export_julius(folder / "lm.arpa", folder)
    samples, rate = soundfile.read(SAMPLE_WAV)
    talk = np.zeros(17 * rate)
    for start in (2, 7, 12):
        talk[start * rate :][: len(samples)] = samples
    soundfile.write(folder / "zeros.wav", talk, rate)
    soundfile.write(folder / "talk.wav", talk + np.random.default_rng(0).normal(0, 1e-4, len(talk)), rate)
    soundfile.write(folder / "breathless.wav", np.tile(samples[3000:-3000], 16), rate)
    soundfile.write(folder / "long.wav", np.tile(samples, 35), rate)
    return lambda *flags, wav="talk.wav": Text(
        julius("-C", folder / "lm.jconf", *flags, wavs=[folder / wav], model="mono")
    )


@needs_julius
def test_julius_gives_times_in_the_whole_recording(decode_three_sentences, tmp_path):
    (alone,) = cues_of(decode_three_sentences("-walign", wav=SAMPLE_WAV), tmp_path)
    cues = cues_of(decode_three_sentences("-cutsilence", "-realtime", "-nostrip", "-walign"), tmp_path)
    assert [cue.content for cue in cues] == ["今日はいい天気だ。"] * 3
    assert [(cue.start - alone.start).total_seconds() for cue in cues] == pytest.approx([2, 7, 12], abs=0.1)


@needs_julius
def test_a_cut_that_julius_divides_keeps_its_times(decode_three_sentences, tmp_path):
    log = decode_three_sentences("-cutsilence", "-realtime", "-nostrip", "-walign", wav="breathless.wav")
    last = cues_of(log, tmp_path)[-1]
    assert last.end.total_seconds() == pytest.approx(
        16 * (soundfile.info(SAMPLE_WAV).duration - 0.375), abs=0.6
    )


@needs_julius
def test_no_word_is_lost_or_repeated_where_julius_fails_on_zeros(decode_three_sentences, tmp_path, caplog):
    log = decode_three_sentences("-cutsilence", "-realtime", "-nostrip", "-walign", wav="zeros.wav")
    assert [cue.content for cue in cues_of(log, tmp_path)] == ["今日はいい天気だ。"] * 3
    assert "times are guessed" in caplog.text


@needs_julius
@pytest.mark.parametrize("missing", ["-realtime", "-nostrip", "-walign"])
def test_the_flag_that_julius_lacked_is_named(decode_three_sentences, tmp_path, missing):
    log = decode_three_sentences(
        *{"-cutsilence", "-realtime", "-nostrip", "-walign"} - {missing}, wav="zeros.wav"
    )
    with pytest.raises(LmtoolsError, match=f"cannot give subtitles.*{missing}"):
        cues_of(log, tmp_path)
    assert "天気" in lmtools.tidy(log).texts["zeros"]


@needs_julius
def test_a_recording_that_is_too_long_for_julius_is_explained(decode_three_sentences):
    with pytest.raises(LmtoolsError, match=r"sentence length exceeded.*-cutsilence"):
        lmtools.tidy(decode_three_sentences(wav="long.wav"))


SRT = """1
00:00:01,000 --> 00:00:03,000
[甲野]: 最初の文

2
00:00:05,000 --> 00:00:06,000\n<i>章は2ページです。</i>\n"""


@pytest.mark.parametrize(
    ("results", "message"),
    [
        (["u1 犬 です"], "has no times"),
        (ctm("犬", "a") + ctm("猫", "b"), "2 utterances.*convert_ctm"),
        (ctm("12 7"), "int2sym"),
        (SRT, "readable text already"),
    ],
)
def test_results_that_cannot_give_subtitles_are_refused(tmp_path, results, message):
    with pytest.raises(LmtoolsError, match=message):
        cues_of(Text(results), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "line_length"), [("a.txt", 20), ("a.srt", 0), ("a.ass", None)])
def test_an_option_that_would_be_ignored_is_refused(tmp_path, name, line_length):
    with pytest.raises(UsageError):
        lmtools.tidy(Text(ctm("犬")), tmp_path / name, line_length=line_length)


SAME_WORDS = [
    SRT,
    "WEBVTT\n\n00:01.000 --> 00:09.000\n<v 甲野>最初の文章は\n二ページです\n",
    json.dumps(
        {
            "segments": [
                {"start": 0, "end": 1, "text": "最初の"},
                {"start": 3, "end": 4, "text": "文章は2ページです"},
            ]
        }
    ),
    '{"text": "最初の文章は２ページです。"}',
    "u1 最初 の 文章 は\nu2 二 ページ です",
    "最初の文章は、\n2ページです。",
    ctm("最初 の 文章 は 二 ページ です"),
]


@pytest.mark.parametrize("other", SAME_WORDS)
def test_wer_reads_subtitles_on_either_side_whatever_their_cues(other):
    for sides in ((SRT, other), (other, SRT)):
        result = lmtools.error_rates(*map(Text, sides))
        assert (result.words.units, result.words.errors) == (7, 0)
    assert lmtools.error_rates(Text(other), Text(SRT.replace("2ペ", "3ペ"))).characters.errors == 1


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("四 苦 八 苦 し て 五十 歩 百 歩 です", "四苦八苦して五十歩百歩です。"),
        ("二 十 人 十 色 を 使う", "20人10色を使う。"),
        ("三 枚 目 の スライド です", "3枚目のスライドです。"),
        ("十 八 番 の バス です", "18番のバスです。"),
        ("四十 九 日 かかり ます", "49日かかります。"),
        ("二 枚 目 俳優 の 十八番 です", "二枚目俳優の十八番です。"),
        ("一 人 前 に なる", "一人前になる。"),
        ("三 月 三 日 に 一 泊 する", "3月3日に一泊する。"),
        ("一人 から 五 人 まで", "1人から5人まで、"),
        ("一時 半 に 一時 停止 する", "1時半に一時停止する。"),
        ("一番 大きい の は 三 番 です", "一番大きいのは3番です。"),
        ("二 マル 三 号 室 です", "203号室です。"),
        ("ゼロ 点 五 パーセント です", "0.5%です。"),
        ("ゼロ から 始める", "ゼロから始める。"),
    ],
)
def test_numbers_are_written_as_people_write_them(words, text):
    assert lmtools.tidy(Text(f"u1 {words}")).texts == {"u1": text}


@pytest.mark.parametrize(
    "lines", [["Python を 使う"], ["Ｒｕｓｔ 入門 です"], ["Go 入門 です", "犬 です", "Java 入門 です"]]
)
def test_a_latin_word_that_starts_a_line_is_no_id(lines):
    texts = lmtools.tidy(Text(lines)).texts
    assert list(texts) == [str(number + 1) for number in range(len(lines))]
    assert texts["1"][0].isascii()


def test_plain_lines_of_another_language_keep_their_first_words():
    subtitles = "1\n00:00:01,000 --> 00:00:03,000\ngood morning to\nall of you\n"
    words = lmtools.error_rates(Text("good morning\nto all of you"), Text(subtitles)).words
    assert (words.units, words.errors) == (6, 0)
