import json
import pickle
from copy import deepcopy
from dataclasses import asdict, replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings, UsageError
from lmtools.ngram.smoothing import SMOOTHERS, smoother_named
from lmtools.settings import DECLARED, Smoothing

CHOICES = {
    "smoothing": ["wb", "kn"],
    "seed": [0, np.int64(3)],
    "break_share": [0.25, 0],
    "pause_rate": [0.1, np.float32(0.5)],
    "cutoff": [1, "0,1", [0, 0.5]],
    "order": [None, 2.0],
    "rewrite": [False, np.True_],
    "memory": ["1G", 1 << 30],
}
KEYWORDS = st.fixed_dictionaries(
    {}, optional={name: st.sampled_from(values) for name, values in CHOICES.items()}
)


def given_names(settings):
    return set(filter(settings.is_given, DECLARED))


@given(KEYWORDS)
def test_values_are_plain_and_what_was_given_survives_being_saved(keywords):
    settings = Settings(**keywords)
    assert {type(value) for value in asdict(settings).values()} <= {type(None), bool, int, float, str, tuple}
    assert given_names(settings) == {
        name for name, value in keywords.items() if value is not None and value is not False
    }
    saved = json.loads(json.dumps(asdict(settings)))
    copies = [Settings(**saved), Settings(**asdict(settings)), pickle.loads(pickle.dumps(settings))]
    for copy in (*copies, *map(replace, copies)):
        assert (copy, hash(copy), given_names(copy)) == (settings, hash(settings), given_names(settings))


@pytest.mark.parametrize("copy", [lambda same: same, lambda one: pickle.loads(pickle.dumps(one)), deepcopy])
@pytest.mark.parametrize("name", Settings().defaulted)
def test_replace_gives_a_setting_even_at_its_default(copy, name):
    value = json.loads(json.dumps(getattr(Settings(), name)))
    assert given_names(replace(copy(Settings()), **{name: value})) == {name}
    assert given_names(copy(replace(Settings(), **{name: value}))) == {name}


def test_a_path_is_saved_as_its_string(tmp_path):
    settings = Settings(vocab=tmp_path / "words.txt", cache_dir=tmp_path)
    assert Settings(**json.loads(json.dumps(asdict(settings)))) == settings


def test_a_default_that_is_given_differs_from_one_left_open():
    assert Settings(smoothing="wb") != Settings()
    assert (Settings().smoothing, Settings().break_share, Settings().pause_rate) == ("wb", 0.25, 0.1)
    assert replace(Settings(), smoothing="wb", break_share=0.25) == Settings(smoothing="wb", break_share=0.25)
    assert Settings(**asdict(Settings()) | {"smoothing": "kn"}) == Settings(smoothing="kn")


@pytest.mark.parametrize(
    "keywords",
    [{"order": 2.5}, {"order": "3"}, {"seed": True}, {"cutoff": float("nan")}, {"vocab_size": float("inf")},
     {"reverse": "no"}, {"tier": 3}, {"vocab": ["a"]}, {"smoothing": "good-turing"}, {"memory": [1]},
     {"cutoff": "1,0"}, {"cutoff": "a"}, {"cutoff": []}, {"cutoff": [0, 0, 1], "order": 2}],
    ids=str,
)  # fmt: skip
def test_a_value_of_the_wrong_kind_is_refused(keywords):
    with pytest.raises(UsageError, match=f"--{next(iter(keywords))[:5]}"):
        Settings(**keywords)


def test_each_smoothing_name_has_its_method_and_no_other_name_has_one():
    assert tuple(SMOOTHERS) == get_args(Smoothing)
    with pytest.raises(UsageError):
        smoother_named("mkn")


def test_a_function_names_the_settings_that_it_does_not_use(sample, sample_model, caplog):
    lmtools.perplexity(sample_model, sample / "test.txt", Settings(order=2, jobs=1))
    lmtools.annotate(lmtools.Text("犬が走る。"), "/dev/null", Settings(smoothing="kn", pauses="marked"))
    lmtools.count(lmtools.Text("犬 が 走る"), "/dev/null", Settings(fillers="marked", cache_dir="unused"))
    named = [message.split()[0] for message in caplog.messages]
    assert named == ["--order", "--smoothing", "--pauses", "--fillers", "--cache-dir"]
