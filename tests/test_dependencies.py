"""pyproject.toml declares what the source imports, and nothing else."""

import ast
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = PROJECT["dependencies"]
EXTRAS = PROJECT["optional-dependencies"]
# Every other extra is for a part of lmtools itself.
DEVELOPMENT_EXTRAS = ("decoders", "recipes", "test", "voice")
OWN_MODULES = {"lmtools", "benchmarks", "corpora", "tests"}
# The packages that are not named for their module.
PACKAGE_OF = {
    "ctranslate2": "faster-whisper",
    "docx": "python-docx",
    "pptx": "python-pptx",
    "pdfminer": "pdfminer.six",
    "pyopenjtalk": "pyopenjtalk-plus",
    "flashlight": "flashlight-text",
    "kenlm": "ufal-kenlm",
    "pycrfsuite": "python-crfsuite",
    "sklearn": "scikit-learn",
    "webvtt": "webvtt-py",
}


def modules_named_by(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom) and node.level == 0:
        return [node.module]
    # A package that only holds programs or data is found, and never imported.
    match node:
        case ast.Call(func=ast.Attribute(attr="find_spec"), args=[ast.Constant(value=name)]):
            return [name]
    return []


def imported_packages(folder):
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            modules.update(name.partition(".")[0] for name in modules_named_by(node))
    # tomllib joins the standard library in Python 3.11.
    foreign = modules - sys.stdlib_module_names - {"tomllib"} - OWN_MODULES
    return {canonicalize_name(PACKAGE_OF.get(module, module)) for module in foreign}


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def optional_requirements():
    requirements = []
    for extra, listed in EXTRAS.items():
        if extra not in DEVELOPMENT_EXTRAS:
            requirements += listed
    return requirements


def test_lmtools_imports_exactly_what_is_declared():
    assert imported_packages("lmtools") == names(REQUIRED + optional_requirements())


def test_what_only_the_recipes_import_is_their_extra():
    assert imported_packages("corpora") - imported_packages("lmtools") == names(EXTRAS["recipes"])


def test_the_test_extra_brings_all_that_the_tests_import():
    (itself,) = (Requirement(text) for text in EXTRAS["test"] if text.startswith("lmtools"))
    assert itself.extras == set(EXTRAS) - {"decoders", "test", "voice"}
    declared = names(REQUIRED).union(*map(names, EXTRAS.values()))
    # pyctcdecode pins an old numpy, so it is installed apart.
    assert (imported_packages("tests") | imported_packages("benchmarks")) - declared == {"pyctcdecode"}


@pytest.mark.parametrize("text", REQUIRED + optional_requirements() + EXTRAS["recipes"])
def test_a_requirement_has_a_lower_bound(text):
    operators = {clause.operator for clause in Requirement(text).specifier}
    assert operators & {">=", "=="}
