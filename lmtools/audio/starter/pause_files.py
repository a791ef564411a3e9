"""Filled pauses as a TextGrid, and as a picture over the spectrogram."""

import io
from collections.abc import Sequence
from itertools import cycle, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.filled_pauses import FilledPause
from lmtools.audio.starter.spectra import HOP, WINDOW_SAMPLES
from lmtools.runtime.native import Array

_MAX_COLUMNS = 6000
_TOP_HZ = 4000
_RANGE_DB = 70
_TEXTGRID_HEAD = """\
File type = "ooTextFile"
Object class = "TextGrid"

xmin = 0
xmax = {end}
tiers? <exists>
size = 1
item []:
    item [1]:
        class = "IntervalTier"
        name = "filled pauses"
        xmin = 0
        xmax = {end}
        intervals: size = {size}
"""
_TEXTGRID_INTERVAL = """\
        intervals [{number}]:
            xmin = {start}
            xmax = {stop}
            text = "{text}"
"""


def as_textgrid(pauses: Sequence[FilledPause], seconds: float) -> str:
    end = max([seconds, HOP / RATE, *(pause.end for pause in pauses)])
    edges: list[float] = [0]
    for pause in pauses:
        edges += [pause.start, pause.end]
    edges.append(end)

    intervals: list[str] = []
    for (start, stop), text in zip(pairwise(edges), cycle(["", "F"])):
        if stop > start:
            number = len(intervals) + 1
            intervals.append(_TEXTGRID_INTERVAL.format(number=number, start=start, stop=stop, text=text))
    return _TEXTGRID_HEAD.format(end=end, size=len(intervals)) + "".join(intervals)


def _spectrogram(samples: Array) -> Array:
    """The spectrogram in dB, as (frequencies, frames). Long audio gets a longer hop, to limit the number of frames."""
    hop = max(HOP, len(samples) // _MAX_COLUMNS)
    frames = sliding_window_view(np.pad(samples, WINDOW_SAMPLES // 2), WINDOW_SAMPLES)[::hop]
    bins = WINDOW_SAMPLES * _TOP_HZ // RATE + 1
    amplitudes = np.abs(np.fft.rfft(frames * np.hanning(WINDOW_SAMPLES)))[:, :bins]
    return np.asarray(20 * np.log10(amplitudes.T + 1e-6))


def as_picture(pauses: Sequence[FilledPause], samples: Array, kind: str) -> bytes:
    """The spectrogram with the filled pauses shaded, as a file of this `kind`: png, svg or pdf."""
    from matplotlib.figure import Figure

    seconds = max(len(samples), HOP) / RATE
    levels = _spectrogram(samples)
    top = max(levels.max(), 0)
    inches = min(max(seconds * 0.7, 8), 30)
    figure = Figure(figsize=(inches, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.imshow(
        levels,
        "Greys",
        aspect="auto",
        origin="lower",
        extent=(0, seconds, 0, _TOP_HZ),
        vmin=top - _RANGE_DB,
        vmax=top,
    )
    for pause in pauses:
        axes.axvspan(pause.start, pause.end, facecolor="#e69f0044", edgecolor="#d55e00")
    axes.set(
        xlabel="Time (s)",
        ylabel="Frequency (Hz)",
        title=f"Filled pauses, shaded: {len(pauses)}",
        xlim=(0, seconds),
    )
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=120)
    return image.getvalue()
