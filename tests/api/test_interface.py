import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

import lmtools
from tests.interface import ROOT, interface, public_callables, results_of


def test_every_released_name_and_flag_is_still_there():
    released = (Path(__file__).parent / "released.txt").read_text("utf-8").splitlines()
    assert len(released) > 600
    assert set(released) - set(interface()) == set()


def test_the_manual_names_all_of_the_public_api():
    manual = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    assert [name for name in lmtools.__all__ if f"`{name}" not in manual] == []


def explained(member):
    return set(re.findall(r"^ +(\w+): ", inspect.getdoc(member), re.MULTILINE))


@pytest.mark.parametrize("name", public_callables())
def test_help_explains_the_arguments_the_result_and_the_errors(name):
    member = getattr(lmtools, name)
    signature, text = inspect.signature(member), inspect.getdoc(member)
    assert set(signature.parameters) <= explained(member)
    assert "\nRaises:\n" in text
    assert signature.return_annotation is None or re.search("^(Returns|Yields):$", text, re.MULTILINE)
    for _, result in results_of(member):
        assert {field.name for field in fields(result)} <= explained(result), result
