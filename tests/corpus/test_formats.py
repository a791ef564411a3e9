import json

import pytest
from praatio import textgrid

import lmtools
from lmtools import LmtoolsError, Settings
from tests.corpus.fixtures import SEEN, SPOKEN, UNITS, WORDS, WRITTEN, eaf, rows

SAVED_AS = [("utf-8", "\n"), ("cp932", "\r\n"), ("utf-16", "\r\n")]


@pytest.mark.parametrize(("encoding", "line_end"), SAVED_AS)
@pytest.mark.parametrize("name", SPOKEN)
def test_spoken_formats(seen, tmp_path, name, encoding, line_end):
    assert seen(SPOKEN[name].replace("\n", line_end), encoding=encoding, pauses=None, fillers=None) == SEEN
    assert lmtools.inspect(tmp_path / "input.txt").files[0].format == name.split()[0]


@pytest.mark.parametrize("name", WRITTEN)
def test_written_formats_get_predicted_pauses(seen, name):
    assert seen(WRITTEN[name]) == ["質問 し ます <sp> 以上 です"]
    assert seen(WRITTEN[name], pauses=None) == seen(WRITTEN["text"], pauses="crf")


@pytest.mark.parametrize("name", SPOKEN)
def test_each_format_serves_for_training_building_and_testing(write, tmp_path, name):
    path = write(SPOKEN[name])
    assert lmtools.train(path, tmp_path / "gaps", held_out=0).pauses == 1
    lmtools.build(path, tmp_path / "lm.arpa", Settings(cutoff=0))
    assert lmtools.perplexity(tmp_path / "lm.arpa", path).hit_rates["1"] == 0


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
def test_textgrids_that_praatio_writes(seen, tmp_path, form):
    grid = textgrid.Textgrid()
    grid.addTier(textgrid.IntervalTier("phones", [(0, 1, "e:")], 0, 2))
    grid.addTier(textgrid.PointTier("tones", [(1, 'a "high" 1')], 0, 2))
    grid.addTier(textgrid.IntervalTier("A - words", WORDS, 0, 2))
    grid.save(str(tmp_path / "a.TextGrid"), form, includeBlankSpaces=True)
    assert seen((tmp_path / "a.TextGrid").read_bytes()) == SEEN


def test_tiers_are_guessed_aloud_and_can_be_picked(seen, caplog):
    assert seen(SPOKEN["eaf"]) == SEEN
    assert "only the tier(s) speech" in caplog.text
    assert seen(SPOKEN["eaf"], tier="comment") == ["天気 の 話"]
    with pytest.raises(LmtoolsError, match="labels, speech, comment"):
        seen(SPOKEN["eaf"], tier="other")


def test_speakers_are_read_apart_and_a_turn_ends_a_document(seen):
    tiers = {
        "A": [(0, 1, "私は"), (1.5, 2, "行きます"), (5, 6, "明日です")],
        "B": [(1.1, 1.4, "はい"), (3, 4, "いつ")],
    }
    assert seen(eaf(tiers)) == ["私 は <sp> 行き ます", "明日 です", "はい", "いつ"]


@pytest.mark.parametrize(("silence", "pauses"), [(0.199, 0), (0.2, 1), (0.999, 1), (1.0, 0)])
def test_a_training_pause_lasts_from_200_ms_to_under_a_second(write, tmp_path, silence, pauses):
    path = write(rows("{s:.3f}\t{e:.3f}\t{t}", [*UNITS, (1.9 + silence, 4, "今日は")]))
    assert lmtools.train(path, tmp_path / "gaps", held_out=0).pauses == 1 + pauses


def test_kaldi_segments_give_pauses(seen, write):
    write("u1 talk 0.0 0.8\nu2 talk 1.2 1.9\n", "segments")
    assert seen("u1 えー+F 今日 は\nu2 晴れ です\n", "text") == SEEN


def test_field_picks_the_text(seen):
    assert seen('{"a": {"b": "犬だ"}, "text": "猫だ"}', field="a.b") == ["犬 だ"]
    assert seen("a,b\n猫だ,犬だ\n", field="b") == seen("猫だ,犬だ\n", "x.csv", field="2") == ["犬 だ"]


_BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "a,b\n猫,犬\n", r":1: give --field one of the columns \(a, b\)"),
        ("a.csv", 'id,text\n1,犬\n2,"猫\n3,鳥\n', ":3: the quotes do not match"),
        ("a.csv", "id,text\n1,犬,猫\n", ":2: the row has 3 cells"),
        ("a", '{"text": "犬"}\n{"text": 猫}\n', ":2: the JSON is broken"),
        ("a", '{"text": "犬"}\n{"other": "猫"}\n', ":2: a record has no `text`"),
        ("a", '{"a": ' * 100_000, "nests too deep"),
        ("a", SPOKEN["eaf"][:-30], "the XML is broken"),
        ("a", f'<!DOCTYPE Talk [<!ENTITY e0 "x">{_BOMB}]><Talk>&e12;</Talk>', "entities are not read"),
        ("a", "<Talk>" + "<a>" * 1000, "nest more than 64"),
        ("a", '<?xml version="1.0"?><page>犬</page>', "XML of an unknown kind"),
        ("a", SPOKEN["textgrid"][:-10], "cut short"),
        ("a", SPOKEN["timed 3"] + "2.0\t2.1\t犬\n3.0\tsoon\t猫\n", ":4: 'soon' is not a time"),
        ("a", SPOKEN["timed 3"] + "3.0\t2.0\t猫\n", ":3: a segment ends"),
        ("a", "犬は|\n猫(F えー\n鳥\n", r":2: the tag \(F is never closed"),
        ("a", "(F " * 40, "nest more than 32"),
        ("a", b"PK\x03\x04...", "Excel"),
        ("a", "A;0.1;0.5;犬\nA;0.9;1.5;猫\n", "a table of times"),
        ("a", "Бево Сомуво".encode("cp1251"), "--encoding"),
        ("a", "", "is empty"),
        ("a", "。、\n", "holds no words"),
        ("a", "a <sp>:abc b", ":1: <sp>:abc is not a pause"),
        ("a", "今日は晴れです。\n".encode() * 9 + b"\xff\n", ":10: byte 0xff"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and value.isascii() else "",
)
def test_broken_files_name_the_line_and_the_cause(seen, name, content, message):
    with pytest.raises(LmtoolsError, match=message):
        seen(content, name)


def test_sizes_past_the_limits_are_refused(seen, monkeypatch):
    monkeypatch.setattr("lmtools.corpus.text_file.MAX_WHOLE_FILE_BYTES", 100)
    with pytest.raises(LmtoolsError, match="the limit of its format"):
        seen(SPOKEN["eaf"])
    with pytest.raises(LmtoolsError, match=":2: the line is longer than 64 MiB"):
        seen(b"a\n" + b"a" * (70 << 20))


def test_inspect_counts_drops_and_compares_commas_with_pauses(command, write):
    write("(F えー)私は、|本を、(D よ)読む。|犬も|<笑>いる\n猫だ\n")
    result = json.loads(command("inspect", "input.txt", "--json").stdout)
    assert [result[name] for name in ("documents", "words", "pauses", "fillers")] == [2, 10, 3, 1]
    assert sorted(result["dropped"].values()) == [1, 1]
    assert result["agreement"] == {
        "pauses": 3,
        "commas": 2,
        "sentence_ends": 1,
        "pauses_at_commas": 1,
        "pauses_at_sentence_ends": 1,
    }
    assert "えー+F 私 は <sp> 本 を 読む <sp>" in command("inspect", "input.txt").stdout


def test_real_textgrids_have_the_labelled_fillers(shared_data):
    folder = shared_data / "audio" / "fillers-en"
    labelled = len((folder / "fillers.tsv").read_text().splitlines()) - 1
    assert lmtools.inspect(sorted(folder.glob("*.TextGrid"))).fillers == labelled
