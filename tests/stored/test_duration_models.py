"""Duration models of each format version. That of version 2 was trained on the examples' phones.tsv."""

from pathlib import Path

import pytest

import lmtools
from lmtools import LmtoolsError
from tests.mutations import with_members

STORED = Path(__file__).parent


def test_version_2_predicts_as_when_it_was_written(examples):
    errors = lmtools.evaluate_durations(
        STORED / "2/durations.model", examples / "test-phones.tsv"
    ).error_sd_ms
    assert errors == pytest.approx({"tree": 10.90, "linear_context": 13.80, "linear": 27.79}, abs=0.01)


@pytest.mark.parametrize(
    ("version", "phones", "seen", "warns"),
    [
        ("1", "o o k i", 3, True),
        ("1", "o o k i:", 4, True),
        ("1", "o: k i", 3, False),
        ("2", "o o k i:", 3, False),
    ],
)
def test_version_1_joins_vowels_as_its_release_did_and_says_so(write, caplog, version, phones, seen, warns):
    rows = [f"u\t{place}\t{place + 1}\t{phone}\t大きい\n" for place, phone in enumerate(phones.split())]
    table = write("".join(["utt\tstart\tend\tphone\tword\n", *rows]))
    assert lmtools.evaluate_durations(STORED / version / "durations.model", table).phones == seen
    assert ("train it again" in caplog.text) == warns


def test_version_2_must_say_whether_vowels_were_joined(write, examples):
    stored = (STORED / "2/durations.model").read_bytes()
    damaged = with_members(stored, lambda members: members["manifest.json"].update(joined_vowels="no"))
    with pytest.raises(LmtoolsError, match="is damaged"):
        lmtools.evaluate_durations(write(damaged), examples / "test-phones.tsv")
