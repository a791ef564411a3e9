"""FMS, the inverse Fourier transform of the mel-sone spectrum, in the 21 frames of Takara et al."""

from functools import cache

import numpy as np

from lmtools.audio.sound_files import RATE
from lmtools.runtime.native import Array

FRAMES = 21
FRAMES_BEFORE = 5
BANDS = 32
_HOP = RATE * 5 // 1000
_WINDOW = round(RATE * 0.0256)
_FFT_SIZE = 1024
_TOP_HZ = 5000
# Stevens's law: loudness doubles with each 10 dB.
_SONE_EXPONENT = 0.3


@cache
def _mel_bands() -> Array:
    """The mel filter bank, (BANDS, bins): triangles of equal area, evenly spaced from 0 Hz to the paper's 5 kHz."""
    hertz = np.fft.rfftfreq(_FFT_SIZE, 1 / RATE)
    mels = np.log1p(hertz / 700) / np.log1p(_TOP_HZ / 700) * BANDS
    triangles = np.maximum(1 - np.abs(mels - np.arange(BANDS)[:, None] - 0.5), 0)
    return np.asarray(triangles / triangles.sum(axis=1, keepdims=True))


def fms_around(samples: Array, seconds: float, components: int) -> Array:
    """The features, (FRAMES, components), of the vowel that starts at `seconds`. Component 0 is left out.

    Loudness is relative to the loudest frame, so that the recording level does not matter.
    The audio is padded with silence at both ends.
    """
    centres = round(seconds * RATE) + _HOP * (np.arange(FRAMES) - FRAMES_BEFORE)
    places = centres[:, None] + np.arange(_WINDOW) - _WINDOW // 2
    is_inside = (places >= 0) & (places < len(samples))
    frames = np.where(is_inside, samples.take(places, mode="clip"), 0)
    powers = np.abs(np.fft.rfft(frames * np.blackman(_WINDOW), _FFT_SIZE)) ** 2
    sones = (powers @ _mel_bands().T) ** _SONE_EXPONENT
    loudest = max(sones.sum(axis=1).max(), 1e-30)
    # The spectrum is real and even, so its inverse transform is a cosine transform.
    cosines = np.cos(np.pi * np.outer(np.arange(BANDS) + 0.5, np.arange(1, components + 1)) / BANDS)
    return np.asarray(sones @ cosines / loudest)
