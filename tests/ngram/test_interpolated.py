import lzma
import math
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings
from tests import reference
from tests.reference import Arpa
from tests.strategies import short_lines, zipf_lines

LMPLZ_FILES = Path(__file__).parent / "lmplz"


@pytest.fixture
def model(tmp_path):
    def build(inputs, weights=None, **options):
        lmtools.build(
            inputs, tmp_path / "lm.arpa", Settings(**{"break_share": 0, **options}), weights=weights
        )
        return Arpa(tmp_path / "lm.arpa")

    return build


def assert_same(arpa, probabilities, tolerance=1e-4):
    expected = {ngram: math.log10(p) for ngram, p in probabilities.items()}
    assert {ngram: log for ngram, log in arpa.logs.items() if ngram != ("<s>",)} == pytest.approx(
        expected, abs=tolerance
    )


@given(
    lines=short_lines,
    order=st.integers(1, 6),
    smoothing=st.sampled_from(["kn", "wb-interpolated"]),
    cutoff=st.sampled_from([0, 0.4, 1]),
    weight=st.sampled_from([1, 0.3, 2.5]),
)
def test_every_context_sums_to_one(model, write, lines, order, smoothing, cutoff, weight):
    arpa = model(
        write("\n".join(lines)), [weight], order=order, smoothing=smoothing, cutoff=cutoff, break_share=0.25
    )
    assert arpa.largest_sum_error() < 1e-5


@pytest.mark.parametrize(("order", "pauses"), [(2, 0.3), (3, 0), (3, 0.3), (4, 0.3)])
def test_kneser_ney_follows_zhang_and_chiang(model, write, tiny_shards, tmp_path, order, pauses):
    lines = zipf_lines(600, pauses=pauses)
    tiny_shards()
    arpa = model(write("\n".join(lines)), smoothing="kn", order=order)
    expected = reference.expected_kneser_ney(reference.events_of_lines(lines, order), arpa.words, order)
    assert_same(arpa, expected)
    for half in (0, 1):
        lmtools.count(
            write("\n".join(lines[half::2])), tmp_path / str(half), Settings(order=4, break_share=0)
        )
    if order == 4 or not pauses:
        assert_same(model([tmp_path / "0", tmp_path / "1"], smoothing="kn", order=order), expected)


def test_a_weight_is_whole_copies_and_a_thinned_one(model, write):
    first, second = zipf_lines(500), zipf_lines(100, seed=1)
    events = reference.events_of_lines(first + second, 3)
    for ngram, chances in reference.events_of_lines(second, 3, chance=0.4).items():
        events[ngram] += chances
    arpa = model([write("\n".join(first), "a"), write("\n".join(second), "b")], [1, 1.4], smoothing="kn")
    assert_same(arpa, reference.expected_kneser_ney(events, arpa.words, 3))


def test_a_tiny_corpus_gets_fixed_discounts_and_is_told(model, write, caplog):
    assert model(write("a b"), smoothing="kn").probability("a") == pytest.approx(0.5 / 3 + 0.5 / 4)
    assert "using 0.5, 1 and 1.5" in caplog.text


def assert_same_as_lmplz(ours, theirs, tolerance):
    """<s> is never predicted, and the two write different values for that."""
    assert ours.logs | {("<s>",): 0} == pytest.approx(theirs.logs | {("<s>",): 0}, abs=tolerance)
    assert ours.backoffs == pytest.approx(theirs.backoffs, abs=tolerance)


@pytest.mark.parametrize("order", [3, 5])
def test_kneser_ney_of_the_sample_is_what_lmplz_gave(model, write, order):
    stored = lzma.decompress((LMPLZ_FILES / f"order{order}.arpa.xz").read_bytes())
    ours = model(LMPLZ_FILES / "tokens.txt", smoothing="kn", order=order, vocab_size=0)
    assert_same_as_lmplz(ours, Arpa(write(stored)), tolerance=2e-6)


@pytest.mark.parametrize("cutoff", ["0,0,1", "1,1,2"])
def test_a_cut_off_for_each_order_is_what_lmplz_pruned(model, write, cutoff):
    stored = lzma.decompress((LMPLZ_FILES / f"prune{cutoff.replace(',', '')}.arpa.xz").read_bytes())
    ours = model(LMPLZ_FILES / "tokens.txt", smoothing="kn", order=4, vocab_size=0, cutoff=cutoff)
    assert_same_as_lmplz(ours, Arpa(write(stored)), tolerance=2e-6)


@pytest.mark.parametrize("smoothing", ["wb", "wb-interpolated", "kn"])
def test_one_cut_off_is_that_of_every_order_above_1_and_any_gives_a_sound_model(sample, tmp_path, smoothing):
    def built(cutoff):
        lmtools.build(sample / "text.txt", tmp_path / "lm.arpa", Settings(smoothing=smoothing, cutoff=cutoff))
        assert lmtools.check(tmp_path / "lm.arpa").ok
        return (tmp_path / "lm.arpa").read_bytes()

    assert built(0.5) == built([0, 0.5]) != built((0, 0.1, 0.5)) != built("1,1,2")


def test_kneser_ney_names_the_weights_to_use_in_place_of_heavy_ones(sample, model, caplog):
    inputs = [sample / "text.txt", sample / "spoken.txt"]
    model(inputs, [1, 10])
    model(inputs, [0.1, 1], smoothing="kn")
    assert "--weights" not in caplog.text
    model(inputs, [1, 10], smoothing="kn")
    assert "use --weights 0.1,1" in caplog.text


@pytest.mark.skipif(not shutil.which("lmplz"), reason="KenLM's lmplz is not on the PATH")
@pytest.mark.parametrize("order", [3, 5])
def test_kneser_ney_on_whole_counts_is_lmplz(model, write, tmp_path, order):
    text = write("\n".join(zipf_lines(20_000, types=20_000)) + "\n")
    options = ["-o", str(order), "-S", "100M", "--discount_fallback"]
    files = ["--text", text, "--arpa", tmp_path / "theirs"]
    subprocess.run(["lmplz", *options, *files], check=True, capture_output=True)
    ours = model(text, smoothing="kn", order=order, vocab_size=0)
    assert_same_as_lmplz(ours, Arpa(tmp_path / "theirs"), tolerance=1e-3)


def test_interpolated_witten_bell(model, write):
    lines = zipf_lines(60, types=20, pauses=0.1)
    arpa = model(write("\n".join(lines)), smoothing="wb-interpolated", cutoff=0)
    counts = reference.counts_of_lines(lines, 3)
    unigrams = {
        ngram: p for ngram, p in reference.witten_bell(counts, arpa.words, 0).items() if len(ngram) == 1
    }
    assert_same(arpa, reference.interpolated_witten_bell(counts, unigrams))


def test_that_formula_is_opengrms(model, shared_data):
    """Its 1-grams are maximum likelihood, which leaves <unk> nothing; all else is the same."""
    text = shared_data / "arpa/opengrm/earnest.txt"
    theirs = Arpa(shared_data / "arpa/opengrm/earnest.arpa")
    counts = reference.counts_of_lines(text.read_text().splitlines(), 5)
    words = Counter({ngram: count for ngram, count in counts.items() if len(ngram) == 1})
    assert_same(
        theirs, reference.interpolated_witten_bell(counts, {w: c / words.total() for w, c in words.items()})
    )
    ours = model(text, smoothing="wb-interpolated", cutoff=0, order=5)
    assert {ngram: ours.backoffs[ngram] for ngram in theirs.backoffs} == pytest.approx(
        theirs.backoffs, abs=1e-4
    )
