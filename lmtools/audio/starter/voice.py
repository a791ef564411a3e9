"""Tests of whether a steady stretch is a voice, as engines, hums and calls are steady too. Goto et al. have none."""

import numpy as np

from lmtools.audio.starter.constants import VoiceThresholds
from lmtools.audio.starter.harmonics import BAND_HZ, BINS_IN_BAND, ENVELOPE_HZ, FIRST_FORMANT_HZ
from lmtools.runtime.native import Array

# The number of bands, and of envelope points, up to the first formant.
_LOW_BANDS = int((BAND_HZ <= FIRST_FORMANT_HZ).sum())
_IS_HISS = BAND_HZ > 4000
# A band's sustained power is this quantile of its power over the frames, which passing noises do not raise.
_SUSTAINED_QUANTILE = 0.2
_FEW_FRAMES = 5


def _power_ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _sustained_power(powers: Array) -> Array:
    return np.asarray(np.quantile(powers, _SUSTAINED_QUANTILE, axis=0))


def _background(around: Array) -> Array:
    """The power in each band that the frames around a stretch can explain."""
    if not len(around):
        return np.zeros(len(BAND_HZ))
    # Doubled, as the background fluctuates.
    return 2 * _sustained_power(around["bands"])


def _with_neighbours(band: int) -> slice:
    """A band and the two beside it, so that a harmonic which glides out of the band is still seen."""
    return slice(max(band - 1, 0), band + 2)


def _has_a_speakers_pitch(stretch: Array, constants: VoiceThresholds) -> bool:
    """Whether F0 is low and keeps to a narrow range. A siren's is steady too where it turns."""
    low, middle, high = np.quantile(stretch["hertz"], [0.25, 0.5, 0.75])
    return bool(middle <= constants.highest_hz and 1200 * np.log2(high / low) <= constants.range_cents)


def _has_a_voices_harmonics(stretch: Array, constants: VoiceThresholds) -> bool:
    """Whether no harmonic is missing. A beep has only one, and a cry that is tracked at half its F0 has no first."""
    if np.median(stretch["support"]) < constants.support:
        return False
    # A small microphone loses a low voice's first harmonic. From 200 Hz up, it is the envelope's first point.
    if np.median(stretch["hertz"]) < ENVELOPE_HZ[0]:
        return True
    envelope = np.median(stretch["envelope"][:, :_LOW_BANDS], axis=0) ** 2
    return bool(envelope[0] >= envelope.max() * _power_ratio(constants.first_harmonic_db))


def _is_pure(stretch: Array, background: Array, constants: VoiceThresholds) -> bool:
    """Whether the background explains the noise beside the strongest harmonics. An engine adds noise of its own."""
    envelope = _sustained_power(stretch["envelope"][:, :_LOW_BANDS] ** 2)
    strongest = int(envelope.argmax())
    noise = _sustained_power(stretch["noise"][:, strongest] ** 2)
    explained = background[_with_neighbours(strongest)].max() / BINS_IN_BAND
    return bool(envelope[strongest] >= (noise - explained) * _power_ratio(constants.purity_db))


def _is_dull(stretch: Array, background: Array, constants: VoiceThresholds) -> bool:
    """Whether little of what the stretch adds to the background lies above the first formant."""
    own = _sustained_power(stretch["bands"])
    added = np.maximum(own - background, 0)
    low = own[:_LOW_BANDS].sum()
    is_bright = added[_LOW_BANDS:].sum() > low * _power_ratio(constants.brightness_db)
    is_hissing = added[_IS_HISS].sum() > low * _power_ratio(constants.hiss_db)
    return not (is_bright or is_hissing)


def _is_faint(stretch: Array, around: Array, constants: VoiceThresholds) -> bool:
    """Whether something far louder is near, as when an engine idles between two roars."""
    level = np.median(stretch["bands"][:, :_LOW_BANDS].sum(axis=1))
    loudest = around["bands"][:, :_LOW_BANDS].sum(axis=1).max(initial=0)
    return bool(level < loudest * _power_ratio(constants.faintest_db))


def _has_onset_and_offset(before: Array, stretch: Array, after: Array, constants: VoiceThresholds) -> bool:
    """Whether the stretch's strongest band starts and stops. A hum goes on, and an engine only swells and fades."""
    is_unmistakable = bool(np.median(stretch["clarity_db"]) >= constants.unmistakable_db)
    if len(before) + len(after) < _FEW_FRAMES:
        # The vowel may be all of the audio.
        return is_unmistakable

    strongest = int(np.median(stretch["bands"][:, :_LOW_BANDS], axis=0).argmax())
    bands = np.concatenate([before["bands"], stretch["bands"], after["bands"]])
    levels = 10 * np.log10(bands[:, _with_neighbours(strongest)].sum(axis=1))
    changes = np.abs(levels[constants.abrupt_frames :] - levels[: -constants.abrupt_frames])
    if changes.max() < constants.abrupt_db:
        return False

    earlier, own, later = np.split(levels, [len(before), len(before) + len(stretch)])
    quiet = np.median(own) - constants.prominence_db
    starts = bool((earlier <= quiet).any())
    stops = bool((later <= quiet).any())
    # A clear vowel may run on into its word.
    return (starts or stops) if is_unmistakable else (starts and stops)


def is_voice(before: Array, stretch: Array, after: Array, constants: VoiceThresholds) -> bool:
    """Whether the frames of `stretch` pass every test, given the frames just `before` and `after` them."""
    around = np.concatenate([before, after])
    background = _background(around)
    return (
        _has_a_speakers_pitch(stretch, constants)
        and _has_a_voices_harmonics(stretch, constants)
        and _is_dull(stretch, background, constants)
        and _is_pure(stretch, background, constants)
        and not _is_faint(stretch, around, constants)
        and _has_onset_and_offset(before, stretch, after, constants)
    )
