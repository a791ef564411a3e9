"""Whatever is written from a tiny corpus is a whole model, which KenLM loads. LMTOOLS_FUZZ_ROUNDS tries more."""

import math
import os
import random
from pathlib import Path

import pytest

import lmtools
from lmtools import Settings

kenlm = pytest.importorskip("kenlm")
SEEDS = int(os.environ.get("LMTOOLS_FUZZ_ROUNDS", "40")) // 2


def tiny_text(draw):
    words = draw.sample(
        ["あ", "い", "う", "え", "お", "<sp>", "<sp>:0.4", "えー+F", "<unk>"], draw.randint(0, 5)
    )
    lines = [["か", *draw.choices([*words, "か"], k=draw.randint(0, 5))] for _ in range(draw.randint(1, 5))]
    for line in lines:
        draw.shuffle(line)
    return "".join(" ".join(line) + "\n" for line in lines * draw.choice([1, 1, 3]))


def tiny_settings(draw):
    return {
        "format": "tokens",
        "pauses": "marked",
        "fillers": "marked",
        "order": draw.randint(1, 5),
        "smoothing": draw.choice(["wb", "wb-interpolated", "kn"]),
        "cutoff": draw.choice([0, 0, 0.3, 1, 2]),
        "vocab_size": draw.choice([0, 0, 1, 2]),
        "break_share": draw.choice([0, 0.25, 1]),
    }


def written_models(folder, draw):
    """The path of each model, as it is written."""
    for name in ("first", "second"):
        text, settings = folder / f"{name}.txt", tiny_settings(draw)
        text.write_text(tiny_text(draw), "utf-8")
        lmtools.build(text, folder / name, Settings(**settings))
        yield folder / name
    lmtools.build(text, folder / "backward", Settings(**settings, reverse=True))
    share = draw.choice([0.01, 0.5, 0.99])
    lmtools.mix([folder / "first", folder / "second"], folder / "mixed", weights=[share, 1 - share])
    yield folder / "mixed"

    whole = folder / draw.choice(["first", "mixed"])
    sizes = lmtools.check(whole).ngrams
    lmtools.prune(whole, folder / "sized", size=draw.randint(sizes[0] + 1, sum(sizes) + 1))
    yield folder / "sized"
    lmtools.prune(whole, folder / "cut", threshold=draw.choice([0, 1e-3, 0.03, 10]))
    yield folder / "cut"
    lmtools.prune(folder / "backward", folder / "mirror", threshold=0.03, mirror=folder / "second")
    yield folder / "mirror"

    source = folder / draw.choice(["first", "mixed", "sized", "cut"])
    backward = folder / draw.choice(["backward", "mirror"])
    exports = [
        lmtools.export_kaldi(source, folder / "kaldi"),
        lmtools.export_julius(source, folder / "julius"),
        lmtools.export_julius(folder / "second", folder / "pair", backward=backward),
    ]
    yield from (Path(file) for export in exports for file in export.files if file.endswith(".arpa"))


def listed_ngrams(path):
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines() if "\t" in line]
    return {tuple(row[1].split()): float(row[0]) for row in rows}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_writer_gives_a_whole_model_that_kenlm_loads(tmp_path, seed):
    config = kenlm.Config()
    config.show_progress = False
    for path in written_models(tmp_path, random.Random(seed)):
        ngrams = listed_ngrams(path)
        assert all(-math.inf < log <= 0 for log in ngrams.values()), path
        longer = [ngram for ngram in ngrams if len(ngram) > 1]
        assert [ngram for ngram in longer if ngram[1:] not in ngrams or ngram[:-1] not in ngrams] == [], path
        assert [problem for problem in lmtools.check(path).problems if problem.code != "order"] == [], path
        # A model of single words is what was asked for, or was warned of. An export never is one.
        if longer or path.suffix == ".arpa":
            kenlm.Model(str(path), config)
