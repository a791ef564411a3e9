"""What lmtools writes into an input folder does not change the next run."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.inputs.files import expand_paths
from lmtools.runtime.file_sets import FILE_LIST, writing_set
from lmtools.runtime.files import write_text
from lmtools.runtime.leftovers import temporary_folder

TEXTS = ["corpus/a.txt", "corpus/more/b.txt"]


@pytest.fixture(autouse=True)
def _corpus(write, tmp_path, monkeypatch):
    write("犬が走る。猫が寝る。\n", TEXTS[0])
    write("鳥が飛ぶ。\n", TEXTS[1])
    monkeypatch.chdir(tmp_path)


def words_in(inputs):
    return lmtools.count(inputs, "/dev/null").words


def test_a_second_build_gives_the_same_model(sample, caplog):
    settings = Settings(cutoff=0, cache_dir="corpus/cache", temp_dir="corpus/temp")
    lmtools.build("corpus", "corpus/lm.arpa", settings)
    first = Path("corpus/lm.arpa").read_bytes()

    lmtools.build("corpus", "corpus/kn.arpa.gz", Settings(smoothing="kn"))
    lmtools.count("corpus", "corpus/all.counts")
    lmtools.count("corpus", "corpus/counts.txt", srilm=True)
    lmtools.count(TEXTS[1], "corpus/more/b.counts")
    lmtools.annotate("corpus", "corpus/out/words.txt")
    lmtools.train(sample / "spoken.txt", "corpus/gaps.model", held_out=0)
    lmtools.export_julius("corpus/kn.arpa.gz", "corpus")
    lmtools.export_kaldi("corpus/lm.arpa", "corpus/kaldi")
    lmtools.compare("corpus", sample / "test.txt", "corpus/report")
    with temporary_folder("corpus/temp") as of_another_run:
        (of_another_run / "run").write_bytes(b"\0")
        assert expand_paths(["corpus"]) == TEXTS
        caplog.clear()
        lmtools.build("corpus", "corpus/lm.arpa", settings)
    assert Path("corpus/lm.arpa").read_bytes() == first
    assert "corpus: passed over, as lmtools wrote them: all.counts" in caplog.text


def test_count_files_that_are_given_on_purpose_are_read(write):
    lmtools.count(TEXTS[0], "counts/a.counts")
    lmtools.count(TEXTS[1], "counts/b.counts")
    lmtools.count("counts", "counts/all.counts")
    assert words_in("counts") == words_in("counts/all.counts") == words_in("corpus") == 9

    lmtools.count(write("魚が泳ぐ。\n", "other/a.txt"), "corpus/other.counts")
    assert words_in("corpus") == 12


def test_outputs_are_read_without_the_text_that_they_came_from():
    lmtools.annotate("corpus", "corpus/out/words.tok", Settings(fillers="none"))
    assert words_in("corpus") == words_in("corpus/out") == 9
    for text in TEXTS:
        Path(text).unlink()
    assert words_in("corpus") == 9


def test_a_note_moves_with_its_folder_and_ends_when_the_file_is_replaced(write):
    for _ in range(2):
        lmtools.annotate("corpus", "corpus/words.txt")
    shutil.move("corpus", "moved/corpus")
    assert words_in("moved") == 9
    write("魚が泳ぐ。\n", "moved/corpus/words.txt")
    assert words_in("moved") == 12


def test_the_users_files_are_neither_passed_over_nor_replaced(write):
    own = [
        write("魚が泳ぐ。\n", f"corpus/{name}")
        for name in ("report.csv", "lm.arpa", "lmtools-examples/words.dict")
    ]
    assert len(expand_paths(["corpus"])) == len(own) + len(TEXTS)
    with pytest.raises(LmtoolsError, match="is also an input"):
        lmtools.annotate("corpus", "corpus/lm.arpa")


def test_a_folder_of_nothing_but_models_is_refused():
    lmtools.build("corpus", "models/lm.arpa")
    with pytest.raises(LmtoolsError, match="holds only what lmtools wrote"):
        words_in("models")


def test_nothing_but_the_output_appears_among_the_inputs():
    lmtools.annotate("corpus", "corpus/words.txt")
    assert sorted(path.name for path in Path("corpus").iterdir()) == ["a.txt", "more", "words.txt"]


def test_any_set_of_files_is_known_by_its_list():
    with writing_set("corpus/new", ["words.txt", "dict/more.txt"]):
        for name in ("words.txt", "dict/more.txt"):
            write_text(f"corpus/new/{name}", "魚が泳ぐ。")
    assert expand_paths(["corpus"]) == TEXTS


def test_the_exports_and_notes_of_earlier_releases_are_still_known(write):
    lmtools.build("corpus", "lm.arpa", Settings(cutoff=0))
    lmtools.export_julius("lm.arpa", "corpus/julius")
    lmtools.export_kaldi("lm.arpa", "corpus/kaldi")
    for file_list in list(Path("corpus").rglob(FILE_LIST)):
        file_list.unlink()
    # No release without a list wrote these.
    for name in ("hidden.txt", "decode.sh"):
        Path("corpus/kaldi", name).unlink()
    content = write("魚 が 泳ぐ\n", "corpus/out/words.tok").read_bytes()
    note = {
        "path": "out/words.tok",
        "bytes": len(content),
        "ends": hashlib.sha256(content * 2).hexdigest()[:32],
    }
    write(json.dumps(note), "corpus/.lmtools-outputs")
    assert expand_paths(["corpus"]) == TEXTS
