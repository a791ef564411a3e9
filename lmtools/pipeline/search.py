"""Coordinate descent over the settings that `build --tune` chooses, and the report of its choices."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lmtools.pipeline.quick_trials import QuickTrial
from lmtools.runtime.progress import announce
from lmtools.runtime.results import Result

# Relative gains in perplexity. A model twice the size must gain the first, and any change the second on top.
PRICE_OF_DOUBLING = 0.005
LEAST_GAIN = 0.001

# A value for each setting that is tuned.
Point = Mapping[str, Any]
# Builds and scores the model of a point. It is often asked for the same one again.
Objective = Callable[[Point], QuickTrial]


@dataclass(frozen=True)
class Coordinate:
    """A setting to tune. `alternatives` gives the values to try in place of the present one.

    They are compared on models with the `cheaper` settings, which suffices if a later step refines the choice.
    """

    setting: str
    alternatives: Callable[[Any], Iterable[Any]]
    cheaper: Point = field(default_factory=dict)


@dataclass(frozen=True)
class Choice:
    """A setting that tuning chose. Its figures are for the model with this choice and all earlier ones.

    `background_weight` comes last. Its figures are those of a mixture at fixed weights, which knows more words,
    and its change is from the default weight.

    Attributes:
        setting: Its name in `Settings`, or "weights".
        value: What was chosen. None, for `fillers`, keeps the default of each kind of input.
        pp: The perplexity of the tuning text's known words.
        change: The relative change in `pp` from the choice before. Below 0 is a gain.
        ngrams: The number of n-grams in the trial's model, of all orders.
    """

    setting: str
    value: Any
    pp: float
    change: float
    ngrams: int


@dataclass(frozen=True)
class Tuning(Result):
    """What `build` chose, by the perplexity of those words of the tuning text that its trials know.

    Attributes:
        choices: One for each setting that was left open.
        flags: The choices as command-line flags, which build this model without tuning.
        pp_before: The perplexity with the defaults of those settings.
        ngrams_before: The number of n-grams in that model.
        pp: The perplexity with all choices made.
        files: The tuning text.
        words: The number of its words that were scored.
        oov: The number that were left out as unknown.
        sample_words: The number of words of the inputs' text that the trials were built from.
        trials: The number of models tried.
    """

    choices: list[Choice]
    flags: str
    pp_before: float
    ngrams_before: int
    pp: float
    files: list[str]
    words: int
    oov: int
    sample_words: int
    trials: int


def _cost(trial: QuickTrial) -> float:
    return math.log(trial.pp_known) + PRICE_OF_DOUBLING * math.log2(trial.ngrams)


def _descend(point: Point, coordinate: Coordinate, objective: Objective) -> Point:
    """The point reached by moving to the best alternative for as long as that gains at least LEAST_GAIN."""
    while True:
        values = coordinate.alternatives(point[coordinate.setting])
        neighbours = [{**point, coordinate.setting: value} for value in values]
        best = min([point, *neighbours], key=lambda candidate: _cost(objective(candidate)))
        if _cost(objective(best)) > _cost(objective(point)) - LEAST_GAIN:
            return point
        point = best


def search(start: Point, coordinates: Sequence[Coordinate], objective: Objective) -> Point:
    point = start
    began = time.monotonic()
    for done, coordinate in enumerate(coordinates, 1):
        found = _descend({**point, **coordinate.cheaper}, coordinate, objective)
        point = {**point, coordinate.setting: found[coordinate.setting]}
        left = (time.monotonic() - began) / done * (len(coordinates) - done)
        announce(
            f"Tuning, step {done} of {len(coordinates)} ({coordinate.setting}); about {left:.0f} s to go"
        )
    return point


def credit_choices(start: Point, end: Point, objective: Objective) -> list[Choice]:
    """Each choice with its own gain. They are applied one after another, so that the gains multiply to the whole."""
    choices = []
    point = start
    for setting, value in end.items():
        before = objective(point)
        point = {**point, setting: value}
        after = objective(point)
        choices.append(
            Choice(setting, value, after.pp_known, after.pp_known / before.pp_known - 1, after.ngrams)
        )
    return choices
