"""JSON and tables: where their text is, and what decides their format."""

import csv
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError
from lmtools.corpus.containers.tables import require_header, table_rows
from lmtools.corpus.detection import read_source
from lmtools.corpus.source import Source
from tests.corpus.fixtures import SPOKEN, rows

TEXTS = ["犬が走る", "猫が寝る"]
DOCUMENTS = ["犬 が 走る", "猫 が 寝る"]
TURNS = [{"speaker": "甲", "text": text} for text in TEXTS]


def format_of(path):
    with Source(path) as source:
        return read_source(source)[0].name


@pytest.mark.parametrize(
    ("value", "field"),
    [
        ({"title": "会議", "utterances": [*TURNS, {"speaker": "乙"}]}, "utterances.text"),
        ({"days": [{"turns": TURNS[:1]}, {"turns": []}, {"turns": TURNS[1:]}]}, "days.turns.text"),
        ([{"transcript": TURNS}, {"transcript": None}], "transcript.text"),
        ({"id": "talk-2024-0001-part-1", "lines": TEXTS}, "lines"),
        ({"text": [TEXTS]}, "text"),
        (TEXTS, None),
    ],
)
def test_the_text_is_found_through_lists(seen, value, field):
    assert seen(json.dumps(value), field=field) == seen(json.dumps(value, indent=1)) == DOCUMENTS


def test_a_guessed_field_is_named_and_a_doubtful_one_is_asked_for(seen, caplog):
    seen(json.dumps({"turns": TURNS}))
    assert "the text is taken from `turns.text`" in caplog.text
    with pytest.raises(LmtoolsError, match=r"--field one of pairs\.q, pairs\.a$"):
        seen(json.dumps({"pairs": [{"q": TEXTS[0], "a": TEXTS[1], "n": 1}]}))
    with pytest.raises(LmtoolsError, match=r"no `turns` that is text; give --field one of turns\.text"):
        seen(json.dumps({"turns": TURNS}), field="turns")


@pytest.mark.parametrize(
    "extra",
    [
        {"note": 'has "segments": and "start": and "speechRecord": in it'},
        {"meta": {"segments": [], "start": 0, "speechOrder": 1, "numberOfRecords": 2}},
        {"words": 3, "start": "2024-04-01", "numberOfRecords": 2},
        {"segments": [{"start": 0, "end": 1, "label": "x"}]},
        {"words": [{"word": "が", "start": 1, "end": 2}]},
    ],
)
def test_a_key_alone_does_not_decide_a_format(write, extra):
    lines = [json.dumps({"text": text} | extra) for text in TEXTS]
    assert format_of(write("\n".join(lines))) == "jsonl"


def test_json_under_a_comment_is_refused(seen):
    with pytest.raises(LmtoolsError, match=":1: the JSON is broken"):
        seen("// exported\n" + json.dumps({"turns": TURNS}, indent=1, ensure_ascii=False))


def test_one_record_does_not_decide_a_format(write):
    lines = [SPOKEN["whisper"], *map(json.dumps, TURNS)]
    assert format_of(write("\n".join(lines))) == "jsonl"


def test_json_lines_past_those_that_decide_the_format_are_read(write, monkeypatch):
    monkeypatch.setattr("lmtools.corpus.containers.json_values._LEADING_CHARACTERS", 10)
    monkeypatch.setattr("lmtools.corpus.text_file.BLOCK_BYTES", 100)
    assert lmtools.inspect(write("\n".join(map(json.dumps, TURNS * 10)))).documents == 20


@pytest.mark.parametrize(
    "line",
    [
        "0001 00000.312-00001.845 L:",
        "utt1 1 0.5 0.2 犬",
        "0.5\t1.5\t犬",
        "start,end,text",
        "id,text",
        "00:00:01,000 --> 00:00:02,000",
        "[00:01.000 --> 00:02.000] 犬",
        "WEBVTT は字幕の形式です。",
        "[Events]",
        "ooTextFile で始まります。",
    ],
)
def test_one_line_does_not_decide_a_format(write, line):
    assert format_of(write(f"{line}\n" + "犬が走ります。\n猫は庭でよく寝ています。\n" * 10)) == "text"


@pytest.mark.parametrize("cues", [3, 700, 900, 20_000])
def test_subtitles_of_any_length_are_known(write, cues):
    assert format_of(write("1\n00:00:01,000 --> 00:00:02,000\n犬だ\n\n" * cues)) == "srt"


@given(st.lists(st.tuples(*[st.text('犬猫"\n', max_size=5).map(lambda text: f"馬{text}鳥")] * 2), max_size=4))
def test_tsv_as_the_csv_module_writes_it(write, table):
    output = io.StringIO()
    csv.writer(output, delimiter="\t").writerows([("a", "b"), *table])
    with Source(write(output.getvalue())) as source:
        assert [tuple(cells) for _, cells in table_rows(source, require_header(source, "ab"))] == table


def test_elan_export_with_every_cell_in_quotes(seen):
    content = '"A"\t""\t"0.0"\t"0.8"\t"犬が\n走る"\n"A"\t""\t"1.2"\t"1.9"\t"猫だ"\n'
    content += '"B"\t""\t"3.0"\t"3.5"\t"はい"\n"B"\t""\t"3.8"\t"4.5"\t"鳥だ"\n'
    assert seen(content) == ["犬 が 走る <sp> 猫 だ", "はい <sp> 鳥 だ"]


def test_a_stray_quote_swallows_no_line(seen):
    content = 'id\ttext\n1\t"犬だ\n2\t猫だ\n3\t鳥だ"\n4\t"馬\n\nだ"\n5\t"牛だ\n'
    assert seen(content) == ["犬 だ", "猫 だ", "鳥 だ", "馬 <sp> だ", "牛 だ"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start\tend\n", "{s}\t{e}"),
        ("start\tend\tspeaker\n", "{s}\t{e}\t話者{n}"),
        ("start,end,score\n", "{s},{e},0.{n}"),
        ("start,end,感情\n", "{s},{e},喜び"),
        ("", "{s}\t{e}"),
        ("", "{s}\t{e}\t{n}"),
    ],
)
def test_times_without_text_are_refused(seen, header, row):
    with pytest.raises(LmtoolsError, match=r"has times but no .* --field"):
        seen(rows(row, [(0.5, 1.5, ""), (2.5, 3.5, ""), (4.5, 5.5, "")], header))


def test_a_text_column_of_any_name_is_found(seen):
    assert seen("start,end,せりふ,speaker,score\n0,1,犬だ,甲,0.9\n1.5,2,猫だ,甲,0.8\n") == [
        "犬 だ <sp> 猫 だ"
    ]
