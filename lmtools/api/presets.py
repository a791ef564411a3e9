"""`--preset`: the best known flags for each decoder."""

from dataclasses import replace
from typing import Any

from lmtools.ngram.bundled import EVERYDAY
from lmtools.settings import Preset, Settings

_FOR_ANY_DECODER = {"rewrite": True, "smoothing": "kn", "background": EVERYDAY}
# Kaldi may put a silence after any word, so pauses in the model would only split its counts.
_PRESETS: dict[Preset, dict[str, Any]] = {
    "julius": _FOR_ANY_DECODER,
    "kaldi": _FOR_ANY_DECODER | {"pauses": "none"},
}


def preset_values(settings: Settings) -> dict[str, Any]:
    """The preset's values for the settings that the user did not give."""
    values = _PRESETS[settings.preset] if settings.preset else {}
    # False is --no-rewrite, which counts as given here although `is_given` says otherwise.
    return {
        name: value
        for name, value in values.items()
        if not settings.is_given(name) and getattr(settings, name) is not False
    }


def with_preset(settings: Settings) -> Settings:
    return replace(settings, **preset_values(settings))
