import re
from pathlib import Path

import lmtools

FLOW = [
    "runtime",
    "corpus",
    "morphology",
    "gaps",
    "counts",
    "ngram",
    "evaluation",
    "export",
    "pipeline",
    "rescoring",
    "audio",
    "api",
    "cli",
]


def test_a_package_imports_only_those_before_it():
    root = Path(lmtools.__file__).parent
    for path in root.glob("*/**/*.py"):
        own = FLOW.index(path.relative_to(root).parts[0])
        imported = set(re.findall(r"(?:from|import) lmtools\.(\w+)", path.read_text("utf-8")))
        assert imported.isdisjoint(FLOW[own + 1 :]), path


def test_the_manual_names_all_of_the_public_api():
    manual = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8")
    for name in lmtools.__all__:
        assert getattr(lmtools, name)
        assert f"`{name}" in manual
