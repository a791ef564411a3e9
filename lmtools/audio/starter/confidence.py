"""The filled-pause confidence P of each frame (Goto et al., 2.1.3). It is high where F0 and the envelope are steady.

Lines are fitted to the last frames of F0 (in cents) and of each envelope point (in dB), with slopes b and errors e:

    A_f = |b|        A_s = mean(b^2) * mean(e^2)        P = exp(-((R S_f + (1 - R) S_s) / W)^2)

where S_f and S_s are short averages of A_f and A_s. Unlike in the paper, only the part of the envelope's change that
noise cannot explain is counted. So a consonant counts in full in a quiet room, and a passing noise not at all.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.starter.constants import Steadiness
from lmtools.audio.starter.spectra import SILENT_AMPLITUDE
from lmtools.runtime.native import Array


def _fit_lines(tracks: Array) -> tuple[Array, Array]:
    """The slopes and mean square errors of least-squares lines along the last axis of `tracks`."""
    time = np.arange(tracks.shape[-1]) - (tracks.shape[-1] - 1) / 2
    slopes = (tracks * time).mean(axis=-1) / time.var()
    errors = tracks.var(axis=-1) - slopes**2 * time.var()
    return slopes, np.maximum(errors, 0)


def _flattest_envelopes(frames: Array, constants: Steadiness) -> Array:
    """The envelope in dB, as flat over time as the noise allows, for each window of `fit_frames` frames.

    The shape is (windows, envelope points, fit_frames).
    """
    lower = np.maximum(frames["envelope"] - constants.noise_added * frames["noise"], 0)
    upper = frames["envelope"] + constants.noise_cancelled * frames["noise"]
    lower = sliding_window_view(lower, constants.fit_frames, axis=0)
    upper = sliding_window_view(upper, constants.fit_frames, axis=0)
    constant = (lower.max(axis=2, keepdims=True) + upper.min(axis=2, keepdims=True)) / 2
    floor = constants.floor * constant.max(axis=1, keepdims=True) + SILENT_AMPLITUDE
    return np.asarray(20 * np.log10(np.clip(constant, lower, upper) + floor))


def confidences(frames: Array, constants: Steadiness) -> Array:
    """The confidence P of each frame, except the first `constants.history`, which have too few frames before them."""
    cents = 1200 * np.log2(frames["hertz"])
    pitch_slopes, _ = _fit_lines(sliding_window_view(cents, constants.fit_frames))
    slopes, errors = _fit_lines(_flattest_envelopes(frames, constants))
    a_f = np.abs(pitch_slopes)
    a_s = (slopes**2).mean(axis=1) * errors.mean(axis=1)

    movements = constants.r * a_f + (1 - constants.r) * a_s
    averages = sliding_window_view(movements, constants.average_frames).mean(axis=1)
    return np.asarray(np.exp(-((averages / constants.w) ** 2)))
