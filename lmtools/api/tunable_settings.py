"""The settings that `build --tune` may choose: the first value of each, and the values that it tries."""

import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, get_args

from lmtools.gaps.model import STYLES, default_model_path
from lmtools.pipeline.analysed_inputs import AnalysedInputs
from lmtools.pipeline.held_out import WEIGHTS
from lmtools.pipeline.search import Coordinate, Point
from lmtools.pipeline.tuning_text import TuningText
from lmtools.settings import DEFAULT_ORDER, MAX_ORDER, Settings, Smoothing

# Cut-offs below 1 drop the n-grams that only an unlikely pause or filler would make.
CUTOFFS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0)
# Decoders need bigrams.
_MIN_ORDER = 2

# Some settings are tried twice, since later choices affect earlier ones. High orders and expected fillers make every
# trial slow, so after them come only the settings that need no new counting.
_SCHEDULE = (
    *("smoothing", "weights", "rewrite", "model", "cutoff"),
    *("weights", "rewrite", "model"),
    *("order", "fillers", "cutoff"),
)
# Skipped on a sample, where Witten-Bell with a tuned cut-off can tie with Kneser-Ney yet lose on the whole text.
_FINAL_STEPS = ("smoothing", "cutoff")


@dataclass
class SearchSpace:
    """The settings to tune.

    `start` has each one's value without tuning. `values` has all the values of those that try a fixed list.
    """

    start: dict[str, Any] = field(default_factory=dict)
    values: dict[str, Sequence[Any]] = field(default_factory=dict)
    coordinates: list[Coordinate] = field(default_factory=list)

    def add(self, setting: str, values: Sequence[Any]) -> None:
        """Add a setting that starts at the first of these values, and tries them all."""
        self.start[setting] = values[0]
        self.values[setting] = values
        self.coordinates.append(Coordinate(setting, lambda _: values))

    def add_stepwise(self, setting: str, start: Any, values: Sequence[Any]) -> None:
        """Add a setting that tries only the neighbours of its current value, since distant ones may be slow to try."""
        self.start[setting] = start
        self.coordinates.append(Coordinate(setting, partial(_neighbours, values)))

    def add_weights(self, input_count: int) -> None:
        self.start["weights"] = [1.0] * input_count
        for number in range(input_count):
            self.coordinates.append(Coordinate("weights", partial(_neighbouring_weights, number)))

    def schedule(self, order: int, *, is_sampled: bool) -> list[Coordinate]:
        """The steps of the search, in order.

        The weights may have far to go from 1, so their first pass uses bigram models, which are quicker to count.
        """
        settings = _SCHEDULE if is_sampled else (*_SCHEDULE, *_FINAL_STEPS)
        schedule = [each for setting in settings for each in self.coordinates if each.setting == setting]
        weights = [place for place, each in enumerate(schedule) if each.setting == "weights"]
        for place in weights[: len(weights) // 2] if order > _MIN_ORDER else ():
            schedule[place] = replace(schedule[place], cheaper={"order": _MIN_ORDER})
        return schedule

    def combinations(self, *settings: str) -> list[Point]:
        """Every combination of values of these settings. One that is not being tuned is left out."""
        names = [name for name in settings if name in self.values]
        return [dict(zip(names, row, strict=True)) for row in product(*map(self.values.__getitem__, names))]


def _neighbours(values: Sequence[Any], value: Any) -> Sequence[Any]:
    place = values.index(value)
    return values[max(place - 1, 0) : place + 2]


def _neighbouring_weights(number: int, weights: Sequence[float]) -> Iterator[list[float]]:
    """The weights with input `number` one step of WEIGHTS lower, then one higher. The largest weight stays 1."""
    for step in (1, -1):
        places = [WEIGHTS.index(weight) for weight in weights]
        places[number] += step
        top = min(places)
        if max(places) - top < len(WEIGHTS):
            yield [WEIGHTS[place - top] for place in places]


def _styles() -> list[str]:
    """The bundled gap models, by name; or by path where a file of the same name would be taken instead."""
    return [str(default_model_path().with_stem(name)) if os.path.isfile(name) else name for name in STYLES]


def _filler_methods(analysed: AnalysedInputs) -> list[str | None]:
    """The values of `--fillers` to try, the default first."""
    kinds = {origin.spoken for origin in analysed.origins}
    if kinds == {False}:
        return ["sample", "expected"]
    if kinds == {True}:
        return ["marked", "sample", "expected"]
    # No flag names the default here, which samples fillers for written inputs and keeps those of spoken ones.
    return [None, "expected"]


def search_space(
    settings: Settings, analysed: AnalysedInputs, speech: TuningText, *, weights_are_open: bool
) -> SearchSpace:
    """The settings that were not given and can change this model, in the order in which their gains are reported."""
    space = SearchSpace()
    has_text = bool(analysed.origins)
    if not settings.is_given("smoothing"):
        space.add("smoothing", get_args(Smoothing))
    if weights_are_open and analysed.input_count > 1:
        space.add_weights(analysed.input_count)
    if settings.rewrite is None and not all(origin.spoken for origin in analysed.origins):
        space.add("rewrite", [False, True])
    if settings.model is None and has_text:
        space.add("model", _styles())
    if settings.fillers is None and has_text and speech.has_fillers:
        methods = _filler_methods(analysed)
        splits_fillers = settings.unit == "char" or settings.tokenizer or settings.closed_vocab
        space.add("fillers", [name for name in methods if name != "expected" or not splits_fillers])
    if settings.cutoff is None:
        # None is the smoothing method's default.
        space.add("cutoff", [None, *CUTOFFS])
    if settings.order is None:
        stored_orders = [counts.file.order for counts in analysed.stored]
        highest = min(stored_orders, default=MAX_ORDER)
        usual = highest if stored_orders else DEFAULT_ORDER
        space.add_stepwise("order", usual, range(min(_MIN_ORDER, highest), highest + 1))
    return space


def settings_at(point: Point, settings: Settings) -> Settings:
    """The user's settings, with the point's values for those that are tuned."""
    return replace(settings, **{name: value for name, value in point.items() if name != "weights"})


def as_flags(point: Point) -> str:
    """The flags that give a command these values.

    >>> as_flags({"weights": [1.0, 0.3], "rewrite": False, "fillers": None, "cutoff": 0.0})
    '--weights 1,0.3 --no-rewrite --cutoff 0'
    """
    words = []
    for setting, value in point.items():
        name = setting.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{name}" if value else f"--no-{name}")
        elif isinstance(value, list):
            words += [f"--{name}", ",".join(f"{number:g}" for number in value)]
        elif value is not None:
            words += [f"--{name}", value if isinstance(value, str) else f"{value:g}"]
    return shlex.join(words)
