"""Subtitles and Whisper's output. All texts are model-written."""

import gzip
import json

import pysubs2
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError
from tests.corpus.fixtures import SEEN, SPOKEN, WORDS, rows

ASS_HEAD = (
    "[Script Info]\n; a comment\nTitle: 題名\n\n[V4+ Styles]\nFormat: Name, Fontname\nStyle: Default,Arial\n\n"
    "[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
)


def timed(texts, gap=0.5):
    return [(3 * number, 3 * number + 3 - gap, text) for number, text in enumerate(texts)]


def srt(texts, gap=0.5):
    return rows("{n}\n00:00:{s:06.3f} --> 00:00:{e:06.3f}\n{t}\n", timed(texts, gap))


def vtt(texts, gap=0.5):
    return rows("00:{s:06.3f} --> 00:{e:06.3f} align:start line:90%\n{t}\n", timed(texts, gap), "WEBVTT\n\n")


def dialogue(start, text, style="Default", name=""):
    return f"Dialogue: 0,0:00:{start:02}.00,0:00:{start + 2:02}.50,{style},{name},0,0,0,,{text}\n"


def ass(texts, gap=0.5):
    return rows("Dialogue: 0,0:00:{s:05.2f},0:00:{e:05.2f},Default,,0,0,0,,{t}", timed(texts, gap), ASS_HEAD)


def log(texts, gap=0.5):
    return rows("[00:{s:06.3f} --> 00:{e:06.3f}] {t}", timed(texts, gap))


def chunks(texts, gap=0.5):
    found = [{"timestamp": [start, end], "text": text} for start, end, text in timed(texts, gap)]
    found[-1]["timestamp"][1] = None
    return json.dumps({"text": "".join(texts), "chunks": found})


def whisper_cpp(texts, gap=0.5):
    found = [{"offsets": {"from": s * 1000, "to": e * 1000}, "text": t} for s, e, t in timed(texts, gap)]
    return json.dumps({"result": {"language": "ja"}, "transcription": found})


WRITERS = [srt, vtt, ass, log, chunks, whisper_cpp]


@pytest.fixture
def said(seen):
    """All the characters of a file's words."""
    return lambda content, **options: "".join(seen(content, **options)).replace("<sp>", "").replace(" ", "")


@pytest.mark.parametrize("writer", WRITERS)
def test_silences_between_cues_are_pauses(seen, writer):
    assert seen(writer(["犬が", "走る", "猫も寝る"]), pauses=None) == ["犬 が <sp> 走る <sp> 猫 も 寝る"]


@pytest.mark.parametrize("gap", [0, 0.08])
@pytest.mark.parametrize("writer", WRITERS)
def test_cues_that_merely_follow_one_another_are_written_text(seen, writer, gap):
    predicted = seen(writer(["駅前の図", "書館に行き", "ました。", "雨でした。"], gap), pauses=None)
    assert predicted == seen("駅前の図書館に行きました。\n雨でした。\n", pauses=None)
    assert "<sp>:" in predicted[0]


def test_captions_without_full_stops_still_have_sentences(seen):
    cues = ["駅に行きました", "雨です", "が傘は", "ありません"]
    assert seen(srt(cues, 0)) == seen("駅に行きました。雨ですが傘はありません。")


@pytest.mark.parametrize("form", ["srt", "vtt", "ass", "ssa"])
@given(st.lists(st.text("犬猫鳥がと", min_size=1, max_size=5), min_size=1, max_size=6), st.randoms())
def test_what_pysubs2_writes_is_read_in_order_of_time(said, form, texts, draw):
    file = pysubs2.SSAFile()
    for start, end, text in timed(texts):
        file.append(pysubs2.SSAEvent(int(start * 1000), int(end * 1000), rf"{{\i1}}{text[:2]}\N{text[2:]}"))
    draw.shuffle(file.events)
    assert said(file.to_string(form)) == "".join(texts)


@pytest.mark.parametrize(
    ("cue", "words"),
    [
        ("<i>図書</i>\n<font color='#fff'>館</font>だ", "図書 館 だ"),
        ("{\\an8}犬と{猫}", "犬 と 猫"),
        (
            "<c.yellow><ruby>犬<rp>(</rp><rt>いぬ</rt><rp>)</rp></ruby>と<ruby>猫<rt>ねこ</ruby></c>",
            "犬 と 猫",
        ),
        ("&lrm;犬&amp;猫&nbsp;と&#x9CE5;", "犬 ＆ 猫 と 鳥"),
        ("犬<00:00:00.500><c>と</c><00:00:01.000><c>猫</c>", "犬 と 猫"),
        ("答えは\n2", "答え は 二"),
        ("犬だ\n\n猫だ", "犬 だ 猫 だ"),
        ("（田中）犬だ[音楽]", "犬 だ"),
        ("[SPEAKER_00]: 犬だ（笑）よ", "犬 だ よ"),
        ("（田中）\n♪～犬だ♪\n（ドアが開く）", "犬 だ"),
        ("檸檬(れもん)だ", "檸檬 だ"),
        ("＜犬だ＞", "犬 だ"),
        ("（どうしよう…）", "どう しよう"),
        ("動物（犬と猫）だ", "動物 犬 と 猫 だ"),
        ("結論：犬だ", "結論 犬 だ"),
    ],
)
@pytest.mark.parametrize("writer", [srt, vtt])
def test_only_what_is_said_is_words(seen, writer, cue, words):
    assert seen(writer([cue, "馬だ"])) == [f"{words} <sp> 馬 だ"]


def test_times_in_a_cue_do_not_start_another(said):
    assert said(srt(["犬は1:02:03.4で猫は1:02:05.6だ", "馬だ"])).startswith("犬は")


def test_sounds_and_names_are_counted_and_a_new_speaker_ends_a_document(seen, write):
    content = srt(["[音楽]", "（田中）犬だ", "走る", "（拍手）", "（佐藤）猫だ\n（田中）鳥だ", "♪"])
    assert seen(content) == ["犬 だ <sp> 走る", "猫 だ", "鳥 だ"]
    assert seen(content, tier="佐藤") == ["猫 だ"]
    assert lmtools.inspect(write(content)).dropped == {"sounds such as [音楽] and ♪": 3, "speakers' names": 3}


def test_voices_and_names_before_colons(seen):
    expected = ["犬 だ", "猫 だ", "鳥 だ"]
    assert seen(vtt(["<v 甲>犬だ</v>", "<v.loud 乙 野>猫だ\n<v 甲>鳥だ"])) == expected
    assert seen(vtt(["山田 太郎: 犬だ", "Speaker 2: 猫だ", "山田 太郎: 鳥だ"])) == expected


def test_webvtt_ids_and_blocks_are_not_words(seen):
    content = (
        "WEBVTT - 題名\nKind: captions\n\nREGION\nid:a\n\nSTYLE\n::cue { color: red }\n\n"
        "導入\n59:58.000 --> 01:00:00.000\n犬だ\n\nNOTE 注です\n00:01.000 と 00:02.000\n\n"
        "3f2a-9/12-0\n01:00:00.500 --> 01:00:02.000\n猫だ\n\nNOTE\n終わり\n"
    )
    assert seen(content) == ["犬 だ <sp> 猫 だ"]


def test_srt_without_blank_lines_and_files_that_were_joined(seen):
    assert seen(srt(["犬だ", "猫だ"]).replace("\n\n", "\n")) == ["犬 だ <sp> 猫 だ"]
    for writer in (srt, vtt, log):
        assert seen(writer(["犬だ", "猫だ"]) + writer(["鳥だ", "馬だ"])) == [
            "犬 だ <sp> 猫 だ",
            "鳥 だ <sp> 馬 だ",
        ]


@pytest.mark.parametrize("writer", [srt, vtt])
@pytest.mark.parametrize("blank", ["", " "])
def test_rolling_captions_give_each_line_once(seen, writer, blank):
    lines = ["駅前の図", "書館です", "はい", "はい", "[音楽]", "雨でした"]
    with_bridges = []
    for above, line in zip([blank, *lines], lines, strict=False):
        with_bridges += [f"{above}\n{line}", f"{line}\n{blank}"]
    expected = seen("駅前の図書館です。はいはい。雨でした。", pauses=None)
    assert seen(writer(with_bridges, 0), pauses=None) == expected
    assert seen(writer(with_bridges[::2], 0), pauses=None) == expected


def test_what_is_said_twice_stays(said):
    assert said(srt(["はい", "はい", "はい", "犬だ"], 0)) == "はいはいはい犬だ"
    assert said(srt(["犬が走っています", "犬が走っています"])) == "犬が走っています" * 2


def test_ass_comments_drawings_layers_and_translations(seen, caplog):
    content = ASS_HEAD + "".join(
        [
            dialogue(3, r"{\p1}m 0 0 l 9 9{\p0}猫,\hだ"),
            dialogue(0, r"{\pos(1,2)\k20}図書\N館{訳注}だ"),
            dialogue(0, r"{\bord3}図書\N館だ"),
            dialogue(0, "としょかん", "Ruby"),
            dialogue(0, "是图书馆", "CN"),
            dialogue(3, "是猫", "CN"),
            dialogue(6, "注です").replace("Dialogue", "Comment"),
            "\n[Fonts]\nfontname: a.ttf\n[!!ABC\nDEF\n",
        ]
    )
    assert seen(content) == ["図書 館 だ <sp> 猫 だ"]
    assert "the style CN is left out" in caplog.text
    assert "".join(seen(content, tier="Ruby")).replace(" ", "") == "としょかん"


def test_ass_fields_are_taken_in_the_order_of_the_format_line(seen):
    assert seen("[Events]\nFormat: Start, End, Text\nDialogue: 0:00:01.00,0:00:02.00,犬だ\n") == ["犬 だ"]


@pytest.mark.parametrize(
    ("template", "messages"),
    [
        (
            "[00:{s:06.3f} --> 00:{e:06.3f}] {t}",
            "$ whisper 会議.mp3\nDetected language: Japanese\n",
        ),
        ("[00:00:{s:06.3f} --> 00:00:{e:06.3f}]   \x1b[38;5;71m{t}\x1b[0m", "whisper_init: loading\n" * 30),
        ("[{s:.2f}s -> {e:.2f}s] {t}", "Detected language 'ja' with probability 0.99\n"),
    ],
)
def test_console_output_among_messages(seen, template, messages):
    content = rows(template, timed(["犬だ", "図書\n館だ"]), messages) + "main: saving '会議.txt'\n"
    assert seen(content) == ["犬 だ <sp> 図書 館 だ"]


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_whisper_json_is_known_however_long_its_text(seen, pack, indent):
    result = json.loads(SPOKEN["whisper"]) | {"text": "あ" * 1_000_000}
    content = json.dumps(result, indent=indent).replace("{\n", "{", 1)
    assert seen(pack(content.encode())) == SEEN


def test_whisper_json_from_a_pipe(command):
    result = json.loads(SPOKEN["whisper"]) | {"text": "あ" * 1_000_000}
    report = json.loads(command("inspect", "-", "--json", input=json.dumps(result)).stdout)
    assert report["files"][0]["lines"] == SEEN


def test_chunks_of_words_keep_their_pauses(seen):
    assert seen(json.dumps({"chunks": [{"text": t, "timestamp": [s, e]} for s, e, t in WORDS]})) == SEEN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (srt(["犬", "猫", "鳥"]).replace("03.000", "0x.000"), ":6: the times are broken"),
        (srt(["犬", "猫", "鳥"]).replace("03.000 -->", "03.000 ->"), ":6: the times are broken"),
        (srt(["犬", "猫", "鳥"]).replace("00:00:03.000 --> 00:00:05.500\n", ""), ":6: cue 2 has no times"),
        (srt(["犬", "猫"]) + "3\n00:00", ":10: cue 3 has no times"),
        (srt(["犬", "猫"]).replace("05.500", "01.000"), ":6: a segment ends"),
        (ass(["犬", "猫"]).replace("0:00:03.00", "soon"), ":12: the times are broken"),
        (ass(["犬"]) + "Dialogue: 0,0:00:03.00,0:00:04.00,猫\n", ":12: the line has 4 fields"),
        (ass(["犬\n猫"]), ":12: `Dialogue:` should start"),
        (ass(["{\\b1犬"]), ":11: a { is never closed"),
        (log(["犬", "猫", "鳥"]).replace("05.500]", ""), ":2: the times are broken"),
    ],
    ids=range(10),
)
def test_broken_cues_name_the_line(seen, content, message):
    with pytest.raises(LmtoolsError, match=message):
        seen(content)


@pytest.mark.parametrize("form", ["srt", "vtt", "ass", "whisper-log"])
def test_text_under_the_name_of_a_format_is_refused(seen, form):
    with pytest.raises(LmtoolsError, match=":1: "):
        seen("犬が走る。\n", format=form)
