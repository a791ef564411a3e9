"""Damage that once reached a kernel, or was silently misread."""

import math
from pathlib import Path

import numpy as np
import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.counts.runs import write_run
from lmtools.counts.table import Table
from lmtools.morphology.interning import string_table
from lmtools.morphology.word_ids import WordIds
from lmtools.pipeline.checkpoints import Checkpoints
from lmtools.symbols import BOS_ID, EOS_ID
from tests.mutations import with_members
from tests.test_fuzz import JULIUS_LIST, KALDI_LISTS

STORED = Path(__file__).parent / "1"
USES = {
    "text.counts": lambda path: lmtools.build(path, "/dev/null"),
    "gaps.model": lambda path: lmtools.build(STORED / "text.txt", "/dev/null", Settings(model=path)),
}


@pytest.mark.parametrize(
    ("name", "member", "key", "value"),
    [
        ("text.counts", "vocabulary.json", 5, "a\n" * 5000),
        ("text.counts", "vocabulary.json", 5, "a b"),
        ("text.counts", "vocabulary.json", 5, ""),
        ("text.counts", "vocabulary.json", 5, "<s>"),
        ("text.counts", "vocabulary.json", 5, "\ud800"),
        ("text.counts", "inserted.json", 0, "a\tb"),
        ("text.counts", "frequencies.json", "a", math.nan),
        ("text.counts", "manifest.json", "tokens", 1),
        ("text.counts", "manifest.json", "count_of_one", 1),
        ("text.counts", "00000/words.npy", (-1, 2), BOS_ID),
        ("text.counts", "00000/words.npy", (-1, 0), EOS_ID),
        ("text.counts", "00000/tails.npy", (0, 0), -1),
        ("gaps.model", "selection/forms.json", 0, "a\nb"),
        ("gaps.model", "inventory/words.json", 3, "<outside>"),
        ("gaps.model", "trigram/pair_keys.npy", -1, 0),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_stored_file_is_refused(write, name, member, key, value):
    damaged = with_members(
        (STORED / name).read_bytes(), lambda members: members[member].__setitem__(key, value)
    )
    with pytest.raises(LmtoolsError, match="is damaged"):
        USES[name](write(damaged, name))


def test_the_string_table_refuses_what_would_overrun_it():
    for words in ([b"a b"], [b"a\nb"], [b"a", b""], [b"a", b"a"]):
        with pytest.raises(ValueError, match="a word"):
            string_table(words)
    with pytest.raises(ValueError, match="line end"):
        WordIds(["a"]).of(["a\nb"], 0)


def test_a_negative_duration_in_a_ctm_is_named(write, tmp_path):
    for name, text in KALDI_LISTS.items():
        write(text.replace("0.2 0.1 i_E", "0.2 -0.3 i_E"), f"lists/{name}")
    with pytest.raises(LmtoolsError, match=r"phones\.ctm:6: .* before it starts"):
        lmtools.rescore(STORED / "durations.model", tmp_path / "lists")
    with pytest.raises(LmtoolsError, match=r"words\.ctm:1: .* before it starts"):
        lmtools.inspect(write("u 1 0.5 -0.3 はい\n", "words.ctm"))


def test_a_list_whose_phones_run_backwards_is_not_rescored(write):
    result = lmtools.rescore(STORED / "durations.model", write(JULIUS_LIST.replace("20   29", "90   29")))
    assert result.skipped == {"a phone ends before it starts, or its times are not in seconds": 1}


@pytest.mark.parametrize(
    ("old", "new"), [("[2, 3]", "[3, 2]"), ("<u4", "<i4"), ("[3, 1, 0]", "[2, 1, 0]"), ("[24,", "[16,")]
)
def test_a_checkpoint_that_misdescribes_its_counts_is_passed_over(tmp_path, old, new):
    table = Table(np.ones((2, 3), np.uint32), np.ones((2, 1), np.int64), np.ones((2, 0), np.float32))
    checkpoints = Checkpoints(tmp_path / "kept")
    checkpoints.keep("key", [write_run(table, tmp_path / "run")])
    (run,) = checkpoints.take("key", tmp_path / "whole")
    assert run.read().words.tolist() == table.words.tolist()
    index = tmp_path / "kept" / "key"
    index.write_text(index.read_text().replace(old, new))
    assert checkpoints.take("key", tmp_path / "damaged") is None
