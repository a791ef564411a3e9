"""Setting the detector's constants on development audio: python -m tests.benchmarks.starter_tuning AUDIO"""

import argparse
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE
from lmtools.audio.starter.confidence import Constants
from lmtools.audio.starter.filled_pauses import Detector
from lmtools.audio.starter.harmonics import WINDOW, analyse_frames
from tests.benchmarks import starter_sounds
from tests.benchmarks.measure import print_header, print_row
from tests.benchmarks.starter_audio import Recordings, overlaps

GRID = {
    # The S_f and S_s at which each alone brings P to 1 / e. R and W follow from them.
    "pitch": (2, 3, 4, 6, 9, 14, 22, 35, 70),
    "envelope": tuple(0.0125 * 2**power for power in range(15)),
    "floor": (1e-6, 1e-4, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3),
    "clarity": (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
    "low_share": (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8),
    "prominence_db": (0, 3, 6, 9, 12, 18, 24),
    "background": (25, 50, 100, 200, 400, 800),
    # All the frames that the shortest run of P depends on.
    "steady": (20, 24, 28, 30, 32, 34, 36, 38, 40, 46),
    "fitted": (5, 8, 10, 13, 16, 20, 24, 28),
    "averaged": (1, 2, 3, 5, 8, 11, 14),
    "fall": (1e-100, 1e-30, 1e-12, 1e-6, 0.001, 0.01, 0.1, 0.2, 0.37),
    "bridged": (1, 2, 4, 6, 8, 12, 16, 24),
}
VARIANTS = {
    "The paper's R and W": {"r": 0.011, "w": 0.39},
    "Any clarity": {"clarity": -1},
    "Any pitch": {"highest_hz": np.inf},
    "Any envelope": {"low_share": 0},
    "Any level": {"prominence_db": 0},
    "Any length": {"longest": np.inf},
}
END_TOLERANCE = 0.12


@dataclass(frozen=True)
class Group:
    """Recordings of one kind, as (frames, spans). Their `error` times `weight` adds to the cost."""

    name: str
    weight: float
    recordings: list
    # The word follows at once, so a pause that ends at another time starts the utterance wrongly.
    must_end_in_time: bool = False

    def error(self, constants):
        """The share of filled pauses that is missed; or, if there are none, the false alarms a minute."""
        missed = wanted = found = minutes = 0
        for frames, truths in self.recordings:
            pauses = [(pause.start, pause.end) for pause in Detector(constants).decide(frames)]
            for truth in truths:
                hits = [pause for pause in pauses if overlaps(pause, truth)]
                if self.must_end_in_time:
                    hits = [pause for pause in hits if abs(pause[1] - truth[1]) < END_TOLERANCE]
                missed += not hits
            wanted += len(truths)
            found += len(pauses)
            minutes += len(frames.cents) / 6000
        return missed / wanted if wanted else found / minutes


def analysed(recordings):
    """Silence follows each, so that a filled pause at its very end is reported."""
    return [
        (analyse_frames(np.pad(samples, (WINDOW // 2, RATE // 3))), spans) for samples, spans in recordings
    ]


def sung_vowels(sounds, snr):
    for noise in sounds.noises:
        for trial in sounds.trials(noise, snr, 16, "vowel"):
            yield trial.samples[: int(trial.span[1] * RATE)], [trial.lead]


def development_groups(audio):
    sounds = Recordings(audio, "dev")
    noises = chain(*(starter_sounds.noise_alone(sounds, noise) for noise in sounds.noises))
    return [
        Group("sung, 0 dB", 0.25, analysed(sung_vowels(sounds, 0)), must_end_in_time=True),
        Group("sung, 10 dB", 2, analysed(sung_vowels(sounds, 10)), must_end_in_time=True),
        Group("sung, 30 dB", 1, analysed(sung_vowels(sounds, 30)), must_end_in_time=True),
        Group("spoken", 1, analysed(starter_sounds.deliberate_fillers(sounds))),
        Group("synthetic woman", 0.25, analysed(starter_sounds.synthetic_fillers(sounds, "woman"))),
        Group("synthetic man", 0.25, analysed(starter_sounds.synthetic_fillers(sounds, "man"))),
        Group("noise", 0.05, analysed(noises)),
        Group("motors", 0.01, analysed(starter_sounds.motors())),
        Group("whistles", 0.01, analysed(starter_sounds.whistles())),
        Group("sentences", 0.02, analysed(starter_sounds.synthetic_sentences("dev"))),
        Group("words", 0.015, analysed(starter_sounds.isolated_words(sounds))),
        Group("glides", 0.002, analysed(starter_sounds.vowel_glides())),
    ]


def constants_of(choice):
    """From a value for each name of the grid."""
    others = dict(choice)
    pitch = others.pop("pitch")
    envelope = others.pop("envelope")
    others["shortest"] = max(others.pop("steady") - others["fitted"] - others["averaged"] + 2, 1)
    r = envelope / (pitch + envelope)
    return Constants(r=round(r, 4), w=round(pitch * r, 3), **others)


def choice_of(constants):
    """The values of the grid that are nearest to these constants."""
    values = asdict(constants)
    values["pitch"] = constants.w / constants.r
    values["envelope"] = constants.w / (1 - constants.r)
    values["steady"] = constants.shortest + constants.history
    return {name: grid[np.abs(np.subtract(grid, values[name])).argmin()] for name, grid in GRID.items()}


def search(groups):
    """Change one constant at a time, from those in use, until none lowers the cost."""

    @cache
    def cost(constants):
        return sum(group.weight * group.error(constants) for group in groups)

    best = choice_of(Constants())
    previous = None
    while best != previous:
        previous = best
        for name, values in GRID.items():
            tried = [best, *(best | {name: value} for value in values)]
            best = min(tried, key=lambda choice: cost(constants_of(choice)))
        print(f"{cost(constants_of(best)):.3f}", best, flush=True)
    return best


def compare(groups, constants):
    """Each group's error with these constants, with the paper's R and W, and without each test of a voice."""
    print_header("Missed, or false alarms a minute", *(group.name for group in groups))
    for name, changes in {"Ours": {}, **VARIANTS}.items():
        variant = replace(constants, **changes)
        print_row(name, *(f"{group.error(variant):.2f}" for group in groups))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    options = parser.parse_args()
    groups = development_groups(options.audio)
    best = search(groups)
    print(constants_of(best))
    print("At an edge of the grid:", [name for name in GRID if best[name] in (GRID[name][0], GRID[name][-1])])
    compare(groups, constants_of(best))


if __name__ == "__main__":
    main()
