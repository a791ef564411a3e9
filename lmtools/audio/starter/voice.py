"""Whether a steady stretch is a voice's. Engines, hums and calls are steady too; Goto et al. make no such test."""

import numpy as np

from lmtools.audio.starter.constants import Voice
from lmtools.audio.starter.harmonics import BAND_HZ, ENVELOPE_HZ, FIRST_FORMANT_HZ
from lmtools.runtime.native import Array

_IS_LOW = BAND_HZ <= FIRST_FORMANT_HZ
_IS_HISS = BAND_HZ > 4000
# A band's lasting power is what it stays above in all but this share of the frames. Passing noises do not raise it.
_LASTING_QUANTILE = 0.2
_FEW_FRAMES = 5


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _lasting(powers: Array) -> Array:
    return np.asarray(np.quantile(powers, _LASTING_QUANTILE, axis=0))


def _added(own: Array, around: Array) -> Array:
    """The lasting power that a stretch adds to the frames around it. Both are (frames, frequencies)."""
    background = _lasting(around) if len(around) else 0
    # Twice, as the background wavers.
    return np.asarray(np.maximum(_lasting(own) - 2 * background, 0))


def _has_a_speakers_pitch(stretch: Array, constants: Voice) -> bool:
    """Whether F0 is low and keeps to a narrow range. A siren's is steady too where it turns."""
    low, middle, high = np.quantile(stretch["hertz"], [0.25, 0.5, 0.75])
    return bool(middle <= constants.highest_hz and 1200 * np.log2(high / low) <= constants.range_cents)


def _is_pure(stretch: Array, around: Array, constants: Voice) -> bool:
    """Whether the noise beside its strongest harmonics is the background's. An engine brings its own."""
    envelope = _lasting(stretch["envelope"] ** 2)
    strongest = envelope[ENVELOPE_HZ <= FIRST_FORMANT_HZ].argmax()
    noise = _added(stretch["noise"] ** 2, around["noise"] ** 2)
    return bool(envelope[strongest] >= noise[strongest] * _ratio(constants.purity_db))


def _is_dull(stretch: Array, around: Array, constants: Voice) -> bool:
    """Whether little of what the stretch adds to the background lies above the first formant."""
    added = _added(stretch["bands"], around["bands"])
    low = _lasting(stretch["bands"])[_IS_LOW].sum()
    is_bright = added[~_IS_LOW].sum() > low * _ratio(constants.brightness_db)
    is_hissing = added[_IS_HISS].sum() > low * _ratio(constants.hiss_db)
    return not (is_bright or is_hissing)


def _is_quieter(side: Array, stretch: Array, constants: Voice) -> bool:
    """Whether the stretch's strongest band is much quieter in some frame of one side."""
    strongest = np.median(stretch["bands"][:, _IS_LOW], axis=0).argmax()
    # With its neighbours, or a harmonic that glides out of the band would seem to stop.
    near = slice(max(strongest - 1, 0), strongest + 2)
    level = np.median(stretch["bands"][:, near].sum(axis=1))
    levels = side["bands"][:, near].sum(axis=1)
    return bool((levels * _ratio(constants.prominence_db) <= level).any())


def _comes_and_goes(before: Array, stretch: Array, after: Array, constants: Voice) -> bool:
    """Whether the sound starts and stops. A hum goes on, and an engine only changes its pitch."""
    starts = _is_quieter(before, stretch, constants)
    stops = _is_quieter(after, stretch, constants)
    if np.median(stretch["clarity_db"]) < constants.unmistakable_db:
        return starts and stops
    # A vowel may run on into its word, or be all of the audio.
    return starts or stops or len(before) + len(after) < _FEW_FRAMES


def is_voice(before: Array, stretch: Array, after: Array, constants: Voice) -> bool:
    """Test a steady stretch.

    Args:
        before: The `constants.before` frames that lead up to it.
        stretch: Its own frames.
        after: The `constants.after` frames that follow it.
        constants: The limits.

    Returns:
        Whether its pitch, its harmonics, its spectrum and its level are all like a voice's.
    """
    if not _has_a_speakers_pitch(stretch, constants):
        return False
    # A beep has one harmonic, and a high call seems to have only every second or third.
    if np.median(stretch["support"]) < constants.support:
        return False
    around = np.concatenate([before, after])
    if not (_is_dull(stretch, around, constants) and _is_pure(stretch, around, constants)):
        return False
    return _comes_and_goes(before, stretch, after, constants)
