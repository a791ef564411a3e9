"""No command replaces a file that it reads; each compresses by name; and a set of files changes as one."""

import errno
import gzip
import json
import shutil
import sys
from pathlib import Path

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.inputs.files import expand_paths

_opened = []
sys.addaudithook(lambda event, values: _opened[-1].append(values[0]) if _opened and event == "open" else None)

OWN_WORDS = Settings(user_dict="terms.tsv", no_cache=True)
COMMANDS = {
    "annotate": lambda output: lmtools.annotate("kaldi/text", output, OWN_WORDS),
    "count": lambda output: lmtools.count("text.txt", output, OWN_WORDS),
    "build": lambda output: lmtools.build("kaldi/text", output, OWN_WORDS),
    "train": lambda output: lmtools.train("spoken.txt", output, OWN_WORDS, held_out=0),
    "prune": lambda output: lmtools.prune("lm.arpa", output, threshold=1e-4),
    "mix": lambda output: lmtools.mix(["lm.arpa", "lm.arpa"], output, OWN_WORDS, tune="test.txt"),
    "rerank": lambda output: lmtools.rerank("lm.arpa", "lists", output),
    "duration train": lambda output: lmtools.train_durations("phones.tsv", output),
    "duration rescore": lambda output: lmtools.rescore("durations.model", "lists", output, lm="lm.arpa"),
    "select": lambda output: lmtools.select("selector.model", "lists", "lists", output),
}


@pytest.fixture(autouse=True)
def _inputs(sample, sample_model, examples, write, tmp_path, monkeypatch):
    stored = Path(__file__).parent.parent / "stored"
    models = [stored / "2" / "durations.model", stored / "3" / "selector.model"]
    for path in (*sample.iterdir(), *sample_model.parent.glob("lm.arpa*"), examples / "phones.tsv", *models):
        shutil.copy(path, tmp_path)
    write("凪星堂\tナギボシドー\n", "terms.tsv")
    write("u1 犬 が 走る\n", "kaldi/text")
    write("u1 r1 0 1\n", "kaldi/segments")
    for name, value in {"text": "図書 館", "ac_cost": "1", "lm_cost": "2"}.items():
        write(f"u1-1 {value}\n", f"lists/{name}")
    monkeypatch.chdir(tmp_path)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_file_that_a_command_opens_is_refused_as_its_output(name):
    there = {path.resolve() for path in contents()}
    _opened.append([])
    try:
        COMMANDS[name]("first.gz")
    finally:
        opened = _opened.pop()
    read = there & {Path(path).resolve() for path in opened if isinstance(path, str | Path)}
    assert read
    assert gzip.decompress(Path("first.gz").read_bytes())
    before = contents()
    for path in read:
        with pytest.raises(LmtoolsError, match="is also an input"):
            COMMANDS[name](path)
    assert contents() == before


def test_a_description_under_a_models_other_name_and_standard_input_are_inputs_too(command):
    Path("lm.arpa.gz").write_bytes(gzip.compress(Path("lm.arpa").read_bytes()))
    assert "also an input" in command("prune", "lm.arpa.gz", "--size", 400, "-o", "lm.arpa", status=1).stderr
    with open("text.txt") as text:
        assert "also an input" in command("annotate", "-", "-o", "text.txt", status=1, stdin=text).stderr


@pytest.mark.parametrize("ending", [".gz", ".bz2", ".xz"])
def test_compressed_counts_and_gap_models_are_read_again(ending):
    for suffix in ("", ending):
        lmtools.train("spoken.txt", f"gaps{suffix}", held_out=0)
        lmtools.count("text.txt", f"counts{suffix}", Settings(model=f"gaps{suffix}"))
        lmtools.build(f"counts{suffix}", f"from{len(suffix)}.arpa")
    assert Path("from0.arpa").read_bytes() == Path(f"from{len(ending)}.arpa").read_bytes()


@pytest.mark.parametrize(
    ("last_step", "run"),
    [
        ("lmtools.ngram.description.write_text", lambda: lmtools.build("spoken.txt", "lm.arpa")),
        ("lmtools.ngram.description.write_text", lambda: lmtools.prune("lm.arpa", "other.arpa", size=400)),
        ("lmtools.export.folder.write_text", lambda: lmtools.export_julius("lm.arpa", ".")),
    ],
)
def test_a_disk_that_fills_at_the_last_file_leaves_all_as_they_were(monkeypatch, last_step, run):
    def fill(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents()
    monkeypatch.setattr(last_step, fill)
    with pytest.raises(OSError, match="No space"):
        run()
    assert contents() == before


def test_linked_folders_are_read_once_and_broken_links_are_named(write, caplog):
    write("犬", "corpus/a.txt")
    for name, target in {"far": "../kaldi", "twice": "../kaldi", "up": "..", "gone.txt": "nowhere"}.items():
        Path("corpus", name).symlink_to(target)
    assert expand_paths(["corpus"]) == ["corpus/a.txt", "corpus/far/segments", "corpus/far/text"]
    assert "above it: twice, up" in caplog.text
    assert "broken links, or no files: gone.txt" in caplog.text


@pytest.mark.parametrize(
    "lines", [["質問：犬ですか", "", "回答：猫です", "質問：鳥は"], ["(F えー)犬|です", "", "(F あの)猫"]]
)
def test_the_rows_of_score_line_up_with_the_file(command, write, lines):
    done = command("score", "lm.arpa", write("\n".join(lines)), "--words", "--json")
    result = lmtools.score("lm.arpa", "input.txt", words=True).as_dict()
    assert [row | {"file": "input.txt"} for row in json.loads(done.stdout)["sentences"]] == result[
        "sentences"
    ]
    assert [row["line"] for row in result["sentences"]] == list(range(1, len(lines) + 1))
    assert [row["text"][:2] for row in result["sentences"]][:3] in (
        ["質問", "", "回答"],
        ["えー", "", "あの"],
    )
