"""`check` must name each decoder that really refuses a file, and `export` must mend the file."""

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
    "unsorted": CLEAN.replace("a b\t0\n-0.3010300\tb </s>", "b </s>\t0\n-0.3010300\ta b").replace("2=3", "2=4")
    .replace("\n\n\\3", "\n-0.845098\tb a\t0\n\n\\3"),
    "repeated": CLEAN.replace("2=3", "2=4").replace("\n\n\\3", "\n-0.3010300\tb </s>\t0\n\n\\3"),
    "missing_prefix": CLEAN.replace("3=1", "3=2").replace("<s> a b\n", "<s> a b\n-0.30103\tb a b\n"),
    "misplaced_marker": CLEAN.replace("2=3", "2=4").replace("-0.3010300\ta b", "-2\t</s> <s>\t0\n-0.3010300\ta b"),
    "positive": CLEAN.replace("-0.0969100", "0.1"),
    "not_finite": CLEAN.replace("a b\t0", "a b\t-inf"),
    "order": CLEAN[: CLEAN.index("\\2")].replace("ngram 2=3\nngram 3=1\n", "")
    .replace("\t-0.1461280", "").replace("\t0\n", "\n") + "\\end\\\n",
}  # fmt: skip


def refusing(path, dictionary):
    log, kaldi = julius("-nlr", path, "-v", dictionary), arpa2fst(path, f"{path}.fst", f"{path}.words")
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
    path, dictionary = write(FAULTS[code], "lm.arpa"), write("<s> [] silB\n</s> [] silE\na [a] a\n", "dict")
    named = {
        name for problem in lmtools.check(path).problems if problem.code == code for name in problem.affects
    }
    assert named
    assert refusing(path, dictionary) <= named
    lmtools.export_kaldi(path, tmp_path / "mended")
    assert {problem.code for problem in lmtools.check(tmp_path / "mended" / "lm.arpa").problems} <= {"sum"}
