import ast
from pathlib import Path

import pytest

import lmtools

SOURCE = Path(lmtools.__file__).parent
TESTS = Path(__file__).parent
ROOT_MODULES = ["errors", "settings", "symbols", "version"]
FLOW = [
    "version",
    "errors",
    "runtime",
    "symbols",
    "settings",
    "corpus",
    "inputs",
    "morphology",
    "wording",
    "gaps",
    "counts",
    "ngram",
    "evaluation",
    "export",
    "pipeline",
    "correction",
    "rescoring",
    "audio",
    "api",
    "cli",
]
PACKAGES = set(FLOW) - set(ROOT_MODULES)
PAPERS = ["rescoring.durations", "rescoring.selection", "audio.starter", "audio.markov"]


def imports_of(package):
    """Each file of a package or module, with each name that it imports from lmtools, as in `settings.Settings`."""
    home = SOURCE.joinpath(*package.split("."))
    for path in home.rglob("*.py") if home.is_dir() else [home.with_suffix(".py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (module + alias.name for alias in node.names):
                    if name.split(".")[0] == "lmtools":
                        yield path, name.removeprefix("lmtools.")


def folders(root, pattern):
    return {path.parent.relative_to(root).as_posix() for path in root.glob(f"*/**/{pattern}")}


def test_the_root_holds_only_the_packages_and_four_modules():
    assert sorted(path.stem for path in SOURCE.glob("[a-z]*.py")) == ROOT_MODULES
    assert {folder.split("/")[0] for folder in folders(SOURCE, "*.py")} == PACKAGES


@pytest.mark.parametrize("package", FLOW[:-1])
def test_a_package_or_root_module_imports_only_those_before_it(package):
    allowed = FLOW[: FLOW.index(package) + 1]
    assert [found for found in imports_of(package) if found[1].split(".")[0] not in allowed] == []


def test_the_runtime_knows_nothing_of_language():
    assert {name.split(".")[0] for _, name in imports_of("runtime")} == {"runtime", "errors", "version"}


@pytest.mark.parametrize("paper", PAPERS)
def test_each_smaller_system_stands_alone(paper):
    others = tuple(other for other in PAPERS if other != paper)
    assert list(imports_of(paper))
    assert [found for found in imports_of(paper) if found[1].startswith(others)] == []


@pytest.mark.parametrize("package", FLOW[: FLOW.index("api")])
def test_no_stage_takes_the_whole_settings(package):
    whole = ("settings.Settings", "settings.DEFAULTS")
    assert [found for found in imports_of(package) if found[1] in whole] == []


def test_public_functions_are_in_the_api_package():
    functions = [getattr(lmtools, name) for name in lmtools.__all__ if name[0].islower()]
    assert [function for function in functions if not function.__module__.startswith("lmtools.api.")] == []


def test_the_tests_mirror_the_source():
    tested = folders(TESTS, "test_*.py")
    assert tested - folders(SOURCE, "*.py") == {"corpora", "stored"}
    assert {folder.split("/")[0] for folder in tested} >= PACKAGES
