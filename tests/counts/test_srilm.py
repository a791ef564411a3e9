import gzip
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings
from tests.reference import Arpa

SENTENCES = st.lists(
    st.lists(st.sampled_from(["a", "b", "3", "<unk>"]), min_size=1, max_size=5), min_size=1, max_size=5
)


def as_srilm_counts(sentences, order):
    counts = Counter()
    for words in sentences:
        tokens = ["<s>", *words, "</s>"]
        for length in range(1, order + 1):
            counts.update(" ".join(tokens[at : at + length]) for at in range(len(tokens) - length + 1))
    return counts


def parsed(text):
    return {ngram: float(count) for ngram, count in (line.split("\t") for line in text.splitlines())}


@given(SENTENCES, st.integers(1, 4), st.sampled_from(["wb", "kn"]))
def test_counts_of_every_order_go_out_and_come_in(write, tmp_path, sentences, order, smoothing):
    text = write("".join(f"{' '.join(words)}\n" for words in sentences))
    expected = as_srilm_counts(sentences, order)
    order = max(len(ngram.split()) for ngram in expected)
    settings = Settings(format="tokens", order=order, smoothing=smoothing, cutoff=0)
    lmtools.count(text, tmp_path / "ours", settings, srilm=True)
    assert parsed((tmp_path / "ours").read_text()) == expected

    theirs = write("".join(f"{ngram}\t{count}\n" for ngram, count in expected.items()), "theirs")
    lmtools.build(text, tmp_path / "of-text", settings)
    lmtools.build(theirs, tmp_path / "of-counts", Settings(smoothing=smoothing, cutoff=0))
    assert (tmp_path / "of-counts").read_bytes() == (tmp_path / "of-text").read_bytes()


def test_fractions_are_expected_counts(write, tmp_path):
    lmtools.count(write("a <sp>:0.25 b\n"), tmp_path / "c.gz", Settings(order=2, break_share=0), srilm=True)
    found = parsed(gzip.decompress((tmp_path / "c.gz").read_bytes()).decode())
    whole = dict.fromkeys(["<s>", "a", "b", "</s>", "<s> a", "b </s>"], 1)
    assert found == whole | {"<sp>": 0.25, "a <sp>": 0.25, "<sp> b": 0.25, "a b": 0.75}


@pytest.mark.parametrize("options", [{}, {"order": 2}, {"reverse": True}])
def test_fractions_come_back_exactly(sample, tmp_path, tiny_shards, caplog, options):
    tiny_shards()
    lmtools.count(sample / "text.txt", tmp_path / "binary")
    lmtools.count(tmp_path / "binary", tmp_path / "text", srilm=True)
    for name in ("binary", "text"):
        lmtools.build(tmp_path / name, tmp_path / f"{name}.arpa", Settings(cutoff=0.1, **options))
    expected, found = (Arpa(tmp_path / f"{name}.arpa").logs for name in ("binary", "text"))
    # The fillers that were never drawn are not in the text, and they take a share of the 1-grams.
    assert {key: found[key] for key in found if len(key) > 1} == {
        key: expected[key] for key in expected if len(key) > 1
    }
    assert not caplog.messages
    lmtools.build(tmp_path / "text", tmp_path / "kn.arpa", Settings(smoothing="kn"))
    assert "only means" in caplog.text
    assert lmtools.check(tmp_path / "kn.arpa").ok


def test_the_longest_order_alone_serves_and_cut_counts_are_noticed(write, tmp_path, caplog):
    counts = as_srilm_counts([list("abc"), list("abc"), list("ba")], 3)

    def built(keep, separator="\t"):
        lines = [
            f"{ngram}{separator}{count}\n" for ngram, count in counts.items() if keep(ngram.split(), count)
        ]
        lmtools.build(write("".join(lines)), tmp_path / "lm.arpa", Settings(cutoff=0))
        assert lmtools.check(tmp_path / "lm.arpa").ok
        return (tmp_path / "lm.arpa").read_bytes()

    assert built(lambda words, count: len(words) == 3) == built(lambda words, count: True, " ")
    assert not caplog.messages
    built(lambda words, count: len(words) < 3 or count > 1)
    assert "cut off" in caplog.text


@pytest.mark.parametrize("line", ["a b\t-1", "a b\tnan", "a b", "3", "a <s> b\t1", "a\t1e30"])
def test_a_faulty_line_is_named(write, tmp_path, line):
    with pytest.raises(LmtoolsError, match=r"input\.txt:3: "):
        lmtools.build(write(f"<s> a\t1\n\n{line}\n"), tmp_path / "lm.arpa", Settings(format="srilm"))


@pytest.mark.parametrize("text", ["犬\t3\n猫\t2\n鳥\t1\n", "it is good\t1\nit is bad\t0\nnot so\t0\n"])
def test_other_tables_of_numbers_are_not_taken_for_counts(write, tmp_path, text):
    with pytest.raises(LmtoolsError, match="--format"):
        lmtools.build(write(text), tmp_path / "lm.arpa")


def test_counts_are_never_read_as_text_and_can_be_told_their_sentence_ends(sample, command, tmp_path):
    settings = Settings(sentence_end="boundary")
    lmtools.count(sample / "text.txt", tmp_path / "counts", settings, srilm=True)
    piped = command("build", "-", "-o", "lm.arpa", input=(tmp_path / "counts").read_text("utf-8"), status=1)
    assert "--format srilm" in piped.stderr
    lmtools.build(tmp_path / "counts", tmp_path / "lm.arpa", settings)
    assert "sentence-end:boundary" in lmtools.perplexity(tmp_path / "lm.arpa", sample / "test.txt").signature
