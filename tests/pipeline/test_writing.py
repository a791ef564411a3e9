import pytest

import lmtools
from lmtools import Settings
from lmtools.ngram.model_files import load_model
from lmtools.pipeline.writing import BuiltModel


def through_files(built, workspace):
    path = workspace.new_folder() / "lm.arpa"
    built.write(path, workspace)
    return load_model(path).parts()


@pytest.mark.parametrize(
    "options",
    [
        {"smoothing": "kn", "vocab_size": 150},
        {"cutoff": (1, 1, 1), "reverse": True},
        {"order": 2, "cutoff": 0},
        {"order": 4, "cutoff": 0, "pauses": "none", "fillers": "none"},
    ],
)
def test_terms_and_a_background_give_the_same_bytes_in_parts_on_disk_as_from_the_model_file(
    sample, sample_model, write, tmp_path, monkeypatch, options
):
    terms = write("図書館\tトショカン\n凪星堂\tナギホシドー\n", "terms.tsv")
    text = write((sample / "test.txt").read_text("utf-8") + "図書館で鸚鵡を見た。", "own.txt")
    settings = Settings(user_dict=terms, background=sample_model, **options)
    with monkeypatch.context() as patch:
        patch.setattr(BuiltModel, "parts", through_files)
        lmtools.build(text, tmp_path / "whole.arpa", settings)
    monkeypatch.setattr("lmtools.ngram.model.PART_ROWS", 37)
    monkeypatch.setattr("lmtools.ngram.mixing.PART_ROWS", 37)
    lmtools.build(text, tmp_path / "parts.arpa", settings)
    for ending in ("", ".json", ".readings"):
        whole, parts = ((tmp_path / f"{name}.arpa{ending}").read_bytes() for name in ("whole", "parts"))
        assert parts == whole
