"""Filled pauses as a TextGrid, and as a picture over the spectrogram."""

import io
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.filled_pauses import FilledPause
from lmtools.audio.starter.harmonics import HOP, WINDOW
from lmtools.runtime.native import Array

_MOST_COLUMNS, _TOP_HZ, _RANGE_DB = 6000, 4000, 70


def as_textgrid(pauses: Sequence[FilledPause], seconds: float) -> str:
    end = max([seconds, HOP / RATE, *(pause.end for pause in pauses)])
    edges = [0, *(time for pause in pauses for time in (pause.start, pause.end)), end]
    intervals = [(a, b, "F" * (number % 2)) for number, (a, b) in enumerate(pairwise(edges)) if b > a]
    lines = [
        'File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {end}", "tiers? <exists>",
        "size = 1", "item []:", "    item [1]:", '        class = "IntervalTier"', '        name = "filled pauses"',
        "        xmin = 0", f"        xmax = {end}", f"        intervals: size = {len(intervals)}",
    ]  # fmt: skip
    for number, (start, stop, text) in enumerate(intervals, 1):
        lines.append(f"        intervals [{number}]:")
        lines += [
            f"            {field}" for field in (f"xmin = {start}", f"xmax = {stop}", f'text = "{text}"')
        ]
    return "\n".join(lines) + "\n"


def as_picture(pauses: Sequence[FilledPause], samples: Array, kind: str) -> bytes:
    from matplotlib.figure import Figure

    hop, seconds = max(HOP, len(samples) // _MOST_COLUMNS), max(len(samples), HOP) / RATE
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, WINDOW // 2), WINDOW)[::hop]
    amplitudes = np.abs(np.fft.rfft(frames * np.hanning(WINDOW)))[:, : WINDOW * _TOP_HZ // RATE + 1]
    levels = 20 * np.log10(amplitudes.T + 1e-6)
    figure = Figure(figsize=(min(max(seconds * 0.7, 8), 30), 3.4), layout="constrained")
    axes, top = figure.subplots(), max(levels.max(), 0)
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
    figure.savefig(image := io.BytesIO(), format=kind, dpi=120)
    return image.getvalue()
