import json

import numpy as np
import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.ngram.arpa_reading import read_arpa

ARPA = """\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-1\t<unk>\t0
-99\t<s>\t-0.2
-0.7\t</s>\t0
-0.4\ta\t-0.3
-0.5\tb\t-1e-1

\\2-grams:
-0.2\t<s> a
-0.3\ta b
-0.1\tb </s>

\\end\\
"""


def score(model, *words):
    ids = [model.ids.get(word, model.ids["<unk>"]) for word in words]
    logs, matched = model.score(np.array([ids], np.uint32))
    return logs[0], matched[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\\data\\", "Made by another toolkit\n\n\\data\\"),
        ("\\data\\", "\ufeff\\data\\"),
        ("\n", "\r\n"),
        ("\t", "  "),
        ("<unk>", "<UNK>"),
        ("\n", "\n\n"),
        ("ngram 2=3", "ngram  2=     3\nngram 3=0"),
        ("\t0\n", "\n"),
    ],
)
def test_odd_but_clear_files_give_the_same_scores(write, old, new):
    model = read_arpa(write(ARPA.replace(old, new)))
    found = [score(model, *ngram)[0] for ngram in (("a", "b"), ("b", "a"), ("a", "x"))]
    assert found == pytest.approx([-0.3, -0.5, -1.3])


@pytest.mark.parametrize(
    "number",
    [
        "-.5",
        "+2.",
        "-1.25E+1",
        "-125e-3",
        "-0.12345678901234567890123",
        "-12345678901234567890123e-22",
        "-Inf",
    ],
)
def test_numbers_are_read_as_python_reads_them(write, number):
    model = read_arpa(write(ARPA.replace("-0.3\ta b", f"{number}\ta b")))
    assert score(model, "a", "b")[0] == pytest.approx(float(number), rel=1e-6)


def test_an_ngram_whose_context_is_missing_is_still_found(write):
    text = ARPA.replace("2=3", "2=3\nngram 3=1").replace("\\end", "\\3-grams:\n-0.05\tb a b\n\n\\end")
    assert score(read_arpa(write(text)), "b", "a", "b") == (pytest.approx(-0.05), 3)


def test_without_unk_unknown_words_are_left_out_and_counted(write):
    model = write(ARPA.replace("-1\t<unk>\t0\n", "").replace("1=5", "1=4"), "lm.arpa")
    result = lmtools.perplexity(model, write("a x b"))
    assert (result.oov, result.oov_scored) == (1, False)
    assert result.pp_plain == pytest.approx(10 ** ((0.2 + 0.5 + 0.1) / 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARPA[: ARPA.index("-0.1\tb")], ":14: .*cut short"),
        (ARPA.replace("2=3", "2=4"), ":12: the header promises 4 2-grams, and 3 follow"),
        (ARPA.replace("-0.3\ta b", "x\ta b"), ":14: a log probability"),
        (ARPA.replace("a b", "a c"), ":14: a word .* not among the 1-grams"),
        (ARPA.replace("<s>", "s"), "<s> is not among"),
    ],
    ids=["cut", "count", "number", "word", "start"],
)
def test_broken_files_name_the_line(write, text, message):
    with pytest.raises(LmtoolsError, match=message):
        read_arpa(write(text))


def test_the_known_scores_of_other_toolkits(shared_data, write):
    cases = json.loads((shared_data / "arpa" / "expected.json").read_text())
    assert len(cases) == 45
    for case in cases:
        path = shared_data / "arpa" / case["file"]
        if "word" in case:
            log, matched = score(read_arpa(path), *case["context"], case["word"])
            # KenLM fills in the suffixes that a file lacks, and counts them as matches.
            assert "Blanks" in case["source"] or matched == case.get("matched_order", matched), case
        else:
            text = case.get("sentence") or (shared_data / "arpa" / case["text"]).read_text()
            tokens = sum(len(line.split()) + 1 for line in text.splitlines())
            log = -tokens * np.log10(lmtools.perplexity(path, write(text)).pp_plain)
        assert log == pytest.approx(case["log10"], abs=case["tol"]), case
