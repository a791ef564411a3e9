"""`check` must name each decoder that really refuses a file, and `export` must mend the file."""

import itertools
import random

import pytest

import lmtools
from tests.decoders import arpa2fst, complaints, julius, kenlm_loads, needs_julius

CLEAN = """\\data\\
ngram 1=5
ngram 2=3
ngram 3=1

\\1-grams:
-1\t<unk>\t0
-99\t<s>\t-0.1461280
-0.5228787\t</s>\t0
-0.5228787\ta\t-0.1461280
-0.5228787\tb\t-0.1461280

\\2-grams:
-0.3010300\t<s> a\t-0.3979400
-0.3010300\ta b\t0
-0.3010300\tb </s>\t0

\\3-grams:
-0.0969100\t<s> a b

\\end\\
"""


def with_fourth_bigram(old, new):
    return CLEAN.replace("2=3", "2=4").replace(old, new)


def unigrams_only():
    text = CLEAN[: CLEAN.index("\\2")].replace("ngram 2=3\nngram 3=1\n", "")
    without_backoffs = text.replace("\t-0.1461280", "").replace("\t0\n", "\n")
    return without_backoffs + "\\end\\\n"


FAULTS = {
    "byte_order_mark": "\ufeff" + CLEAN,
    "line_ends": CLEAN.replace("\n", "\r\n"),
    "preamble": "Hello\n" + CLEAN,
    "trailing_text": CLEAN + "Bye\n",
    "padded_header": CLEAN.replace("ngram 1=5", "ngram  1=     5"),
    "spaces_for_tabs": CLEAN.replace("\t", " "),
    "empty_order": CLEAN.replace("3=1", "3=1\nngram 4=0").replace("\\end", "\\4-grams:\n\n\\end"),
    "missing_backoffs": CLEAN.replace("\t0\n", "\n"),
    "top_backoffs": CLEAN.replace("<s> a b", "<s> a b\t-0.1"),
    "no_unk": CLEAN.replace("<unk>", "c"),
    "start_probability": CLEAN.replace("-99", "-99.99"),
    "reserved_word": CLEAN.replace("\tb", "\t<eps>").replace(" b", " <eps>"),
    "unsorted": with_fourth_bigram(
        "a b\t0\n-0.3010300\tb </s>", "b </s>\t0\n-0.3010300\ta b\t0\n-0.845098\tb a"
    ),
    "repeated": with_fourth_bigram("b </s>", "b </s>\t0\n-0.3010300\tb </s>"),
    "missing_prefix": CLEAN.replace("3=1", "3=2").replace("<s> a b\n", "<s> a b\n-0.30103\tb a b\n"),
    "missing_suffix": CLEAN.replace("3=1", "3=2").replace("<s> a b\n", "<s> a b\n-0.845098\ta b a\n"),
    "misplaced_marker": with_fourth_bigram("-0.3010300\ta b", "-2\t</s> <s>\t0\n-0.3010300\ta b"),
    "positive": CLEAN.replace("-0.0969100", "0.1"),
    "not_finite": CLEAN.replace("a b\t0", "a b\t-inf"),
    "order": unigrams_only(),
}


def refusing(path, dictionary):
    log = julius("-nlr", path, "-v", dictionary)
    kaldi = arpa2fst(path, f"{path}.fst", f"{path}.words")
    verdicts = {
        "Julius": "sentence1" in log and not complaints(log),
        "Kaldi": kaldi.returncode == 0,
        "KenLM": kenlm_loads(path),
    }
    return {name for name, accepts in verdicts.items() if not accepts}


def test_a_clean_file_has_no_problem_and_a_wrong_sum_is_found(write):
    assert lmtools.check(write(CLEAN)).problems == []
    result = lmtools.check(write(CLEAN.replace("-0.3979400", "-0.2")))
    assert not result.ok
    assert "after `<s> a`" in result.problems[0].message


@needs_julius
@pytest.mark.parametrize("code", FAULTS)
def test_check_names_the_decoders_that_refuse(write, tmp_path, code):
    path = write(FAULTS[code], "lm.arpa")
    dictionary = write("<s> [] silB\n</s> [] silE\na [a] a\n", "dict")
    problems = [problem for problem in lmtools.check(path).problems if problem.code == code]
    named = {name for problem in problems for name in problem.affects}
    assert named
    assert refusing(path, dictionary) <= named
    lmtools.export_kaldi(path, tmp_path / "mended")
    assert {problem.code for problem in lmtools.check(tmp_path / "mended" / "lm.arpa").problems} <= {"sum"}


@needs_julius
def test_a_closed_vocabulary_is_a_note_since_every_decoder_loads_it(write):
    path = write(FAULTS["no_unk"], "lm.arpa")
    assert refusing(path, write("<s> [] silB\n</s> [] silE\na [a] a\n", "dict")) == set()
    result = lmtools.check(path)
    assert (result.ok, [problem.code for problem in result.problems]) == (True, ["no_unk"])
    assert "Julius" in refusing(path, write("<s> [] silB\n</s> [] silE\nunlisted [o] o\n", "dict"))


def without_some_suffixes(draw):
    """A model of order 3 or 4 that lists every prefix, as other toolkits prune them."""
    orders = [[(word,) for word in ("<unk>", "<s>", "</s>", "a", "b", "c")]]
    for _ in range(draw.choice([2, 3])):
        possible = [(*context, word) for context in orders[-1] for word in "abc" if "<" not in context[0]]
        orders.append(sorted(draw.sample(possible, draw.randint(1, min(len(possible), 8)))))
    lines = ["\\data\\", *(f"ngram {order}={len(ngrams)}" for order, ngrams in enumerate(orders, 1))]
    for order, ngrams in enumerate(orders, 1):
        lines += ["", f"\\{order}-grams:", *(f"-1\t{' '.join(ngram)}" for ngram in ngrams)]
    listed = set(itertools.chain(*orders))
    lacks_suffix = any(len(ngram) > 1 and ngram[1:] not in listed for ngram in listed)
    return "\n".join([*lines, "", "\\end\\", ""]), lacks_suffix


def test_a_missing_suffix_is_fatal_exactly_when_kenlm_refuses(write, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    verdicts = set()
    for seed in range(80):
        text, lacks_suffix = without_some_suffixes(random.Random(seed))
        path = write(text, "lm.arpa")
        problems = [problem for problem in lmtools.check(path).problems if problem.code == "missing_suffix"]
        assert bool(problems) == lacks_suffix
        is_fatal = any(problem.fatal for problem in problems)
        if is_fatal:
            with pytest.raises(OSError, match="probing_multiplier"):
                kenlm.Model(str(path))
        else:
            kenlm.Model(str(path))
        verdicts.add((lacks_suffix, is_fatal))
        lmtools.export_kaldi(path, tmp_path / "mended")
        kenlm.Model(str(tmp_path / "mended" / "lm.arpa"))
    assert verdicts == {(False, False), (True, False), (True, True)}
