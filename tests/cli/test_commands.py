import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def test_from_a_transcript_and_text_to_a_perplexity(command, sample):
    assert "log loss" in command("train", sample / "spoken.txt", "-o", "gaps.model").stdout
    command("count", sample / "text.txt", "--model", "gaps.model", "-o", "text.counts")
    command("build", "text.counts", sample / "spoken.txt", "--weights", "1,0.5", "-o", "lm.arpa.gz")
    assert command("check", "lm.arpa.gz").stdout.endswith("Passed\n")
    result = json.loads(command("ppl", "lm.arpa.gz", sample / "test.txt", "--json").stdout)
    keys = {
        "pp",
        "pp_star",
        "pp_plain",
        "words",
        "oov",
        "oov_rate",
        "unknown_types",
        "hit_rates",
        "signature",
    }
    assert keys <= result.keys()
    assert 1 < result["pp"] < 100


def test_standard_streams_work_in_a_locale_without_utf8(command):
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = command(
        "annotate", "-", "--pauses", "comma", "--fillers", "none", input="犬は、走る。", env=environment
    )
    assert done.stdout == "犬 は <sp> 走る\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["build", "input.txt", "-o", "lm.arpa"], 1, "input.txt:2: <sp>:1.5 is not a pause"),
        (["build", "absent.txt", "-o", "lm.arpa"], 1, "absent.txt: no such file"),
        (["build", "input.txt", "-o", "./input.txt"], 1, "is also an input"),
        (["build", "input.txt", "-o", "lm.arpa", "--order", "7"], 2, "--order must be from 1 to 6"),
        (["build", "input.txt", "-o", "lm.arpa", "--weights", "1,2"], 2, "2 numbers for 1 inputs"),
        (["ppl", "lm.arpa", "input.txt"], 1, "not an ARPA model"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(command, write, tmp_path, arguments, status, message):
    write("a b\na <sp>:1.5 b\n")
    earlier = write("earlier", "lm.arpa")
    error = command(*arguments, status=status).stderr
    assert message in error
    assert error.count("\n") == 1
    assert earlier.read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["input.txt", "lm.arpa"]


def test_help_loads_no_heavy_library():
    program = "import sys, lmtools.cli.main; print(*{'numpy', 'numba', 'fugashi'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout.strip() == b""
    )


def test_the_readme_shows_what_make_prints():
    root = Path(__file__).parents[2]
    skipped = ".venv/.installed"
    line = ["make", "-s", "-o", skipped, "example", f"LMTOOLS={sys.executable} -m lmtools"]
    shown = subprocess.run(line, cwd=root, capture_output=True, encoding="utf-8", check=True).stdout
    assert "+F" in shown
    assert f"```\n{shown}```" in (root / "README.md").read_text("utf-8")
