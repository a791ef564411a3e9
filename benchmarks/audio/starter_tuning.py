"""Setting the detector's constants on development audio: python -m benchmarks.audio.starter_tuning AUDIO MORE"""

import argparse
from dataclasses import asdict, dataclass, fields
from functools import lru_cache
from itertools import chain
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.audio import starter_development as development
from benchmarks.audio import starter_sounds
from benchmarks.audio.starter_audio import NOISES, AllOfEsc, overlaps
from benchmarks.common.measure import CORES, print_header, print_row
from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.constants import Constants, Steadiness, Tracking, VoiceThresholds
from lmtools.audio.starter.filled_pauses import PauseFinder
from lmtools.audio.starter.harmonics import FrameAnalyser

GRID = {
    # The S_f and S_s at which each alone brings P to 1 / e. R and W follow from them.
    "pitch": (3, 5, 7, 10, 14, 20, 35, 70),
    "envelope": tuple(0.004 * 2**power for power in range(10)),
    # All the frames that one P depends on.
    "steady": (18, 22, 24, 26, 28, 30, 32, 36),
    "fit_frames": (6, 8, 10, 12, 14, 17, 20),
    "noise_added": (0, 1, 2, 3, 4, 6),
    "noise_cancelled": (0, 0.25, 0.5, 1, 2),
    "floor": (0.0003, 0.001, 0.002, 0.005, 0.01, 0.03),
    "start_clarity_db": (7, 9, 11, 13, 15, 17, 20),
    "end_confidence": (1e-100, 1e-30, 1e-12, 1e-6, 0.001, 0.05, 0.37),
    "end_clarity_db": (2, 4, 6, 8, 10, 12, 15),
    "hangover_frames": (1, 2, 3, 5, 8, 12, 16),
    "range_cents": (150, 200, 300, 400, 500, 700, 1000),
    "support": (0, 0.01, 0.02, 0.04, 0.06, 0.1),
    "first_harmonic_db": (-40, -33, -28, -24, -21, -18, -12),
    "purity_db": (9, 12, 15, 18, 21, 24),
    "brightness_db": (-3, 0, 3, 6, 10, 20),
    "hiss_db": (-18, -15, -12, -9, -6, 0),
    "prominence_db": (0, 3, 5, 7, 9, 12),
    "unmistakable_db": (21, 24, 27, 30, 35, 45),
    "faintest_db": (-50, -40, -33, -27, -21, -15),
    "abrupt_db": (0, 6, 8, 10, 12, 15),
    "abrupt_frames": (2, 4, 6, 9, 13),
    "step_cost": (0.15, 0.3, 0.6, 1.2, 2.4),
    "jump_cost": (0, 0.5, 1, 1.5, 2, 3, 6, 15),
}
VARIANTS = {
    "The paper's R and W": {"pitch": 0.39 / 0.011, "envelope": 0.39 / (1 - 0.011)},
    "Each frame's best F0": {"jump_cost": 0},
    "No allowance for noise": {"noise_added": 0, "noise_cancelled": 0},
    "Any pitch": {"highest_hz": np.inf},
    "Any range of pitch": {"range_cents": np.inf},
    "Any neighbours": {"support": -np.inf},
    "Any first harmonic": {"first_harmonic_db": -np.inf},
    "Any noise of its own": {"purity_db": -np.inf},
    "Any brightness": {"brightness_db": np.inf},
    "Any hiss": {"hiss_db": np.inf},
    "Any faintness": {"faintest_db": -np.inf},
    "Any abruptness": {"abrupt_db": 0},
    "Any prominence": {"prominence_db": -np.inf},
    "No clarity excuses one side": {"unmistakable_db": np.inf},
}
END_TOLERANCE = 0.12
# A change must gain this much, which is one held vowel at 10 dB, so that chance does not move the constants.
LEAST_GAIN = 0.01


@dataclass(frozen=True, eq=False)
class Group:
    """Recordings of one kind, as (samples, spans). Their `error` times `weight` adds to the cost."""

    name: str
    weight: float
    recordings: list
    # The word follows at once, so a pause that ends at another time starts the utterance wrongly.
    must_end_in_time: bool = False

    def error(self, constants):
        """The share of filled pauses that is missed; or, if there are none, the false alarms a minute."""
        missed = wanted = found = minutes = 0
        for frames, (samples, references) in zip(
            analysed(self, constants.tracking), self.recordings, strict=True
        ):
            finder = PauseFinder(constants)
            pauses = [(pause.start, pause.end) for pause in finder.feed(frames) + finder.finish()]
            for truth in references:
                hits = [pause for pause in pauses if overlaps(pause, truth)]
                if self.must_end_in_time:
                    hits = [pause for pause in hits if abs(pause[1] - truth[1]) < END_TOLERANCE]
                missed += not hits
            wanted += len(references)
            found += len(pauses)
            minutes += len(samples) / RATE / 60
        return missed / wanted if wanted else found / minutes


# The pool's processes inherit them.
GROUPS = []


@lru_cache(maxsize=50)
def analysed(group, tracking):
    frames = []
    for samples, _ in group.recordings:
        analyser = FrameAnalyser(tracking)
        frames.append(np.concatenate([analyser.feed(samples), analyser.finish()]))
    return frames


def development_groups(audio, more):
    sounds = development.Development(audio, more)
    lowered = development.Lowered(audio, more)
    man = development.Man(audio, more)
    noises = [starter_sounds.noise_alone(sounds, noise) for noise in NOISES["dev"]]
    esc = AllOfEsc(audio, "dev", more / "ESC-10")
    other_noises = [starter_sounds.noise_alone(esc, noise) for noise in esc.noises]
    synthetic = [starter_sounds.synthetic_fillers(sounds, speaker) for speaker in ("woman", "man")]
    spoken = list(development.deliberate_fillers(sounds))
    drawn_out = list(starter_sounds.drawn_out_words(sounds))
    return [
        Group("sung, 0 dB", 0.4, list(development.held_vowels(sounds, 0, 16)), must_end_in_time=True),
        Group("sung, 10 dB", 3, list(development.held_vowels(sounds, 10, 40)), must_end_in_time=True),
        Group("in other clips, 10 dB", 2, list(development.held_vowels(esc, 10, 16)), must_end_in_time=True),
        Group("lowered, 10 dB", 1, list(development.held_vowels(lowered, 10, 16)), must_end_in_time=True),
        Group("man, 10 dB", 1, list(development.held_vowels(man, 10, 16)), must_end_in_time=True),
        Group(
            "joined", 0.5, list(chain(*map(development.joined_vowels, (lowered, man)))), must_end_in_time=True
        ),
        Group("spoken", 1, spoken),
        Group("drawn out", 1, drawn_out),
        Group("telephone", 0.3, development.through_a_telephone(drawn_out + spoken)),
        Group("synthetic", 0.2, list(chain(*synthetic))),
        Group("noise", 0.06, list(chain(*noises))),
        Group("other clips", 0.12, list(chain(*other_noises))),
        Group("saws", 0.05, list(development.saws(esc))),
        Group("engines", 0.04, development.engines(sounds)),
        Group("calls", 0.005, [(call, []) for call in sounds.calls]),
        Group("whistles, buzzers", 0.01, list(development.whistles_and_buzzers())),
        Group("speech", 0.06, [(samples, []) for samples in sounds.recordings_of("speech")]),
        Group("words", 0.015, list(starter_sounds.isolated_words(sounds))),
        Group("glides", 0.004, list(development.glides())),
    ]


def constants_of(choice):
    """From a value for each name of the grid."""
    r = choice["envelope"] / (choice["pitch"] + choice["envelope"])
    values = choice | {
        "r": r,
        "w": choice["pitch"] * r,
        "average_frames": max(choice["steady"] - choice["fit_frames"] + 1, 1),
    }
    stages = [
        stage(**{field.name: values[field.name] for field in fields(stage)})
        for stage in (Tracking, Steadiness, VoiceThresholds)
    ]
    return Constants(*stages)


def choice_in_use():
    """The constants in use, with the values of the grid that are nearest to them."""
    steadiness = Steadiness()
    values = asdict(Tracking()) | asdict(steadiness) | asdict(VoiceThresholds())
    values["pitch"] = steadiness.w / steadiness.r
    values["envelope"] = steadiness.w / (1 - steadiness.r)
    values["steady"] = steadiness.history + 1
    return values | {
        name: grid[np.abs(np.subtract(grid, values[name])).argmin()] for name, grid in GRID.items()
    }


def errors(choice):
    return [group.error(constants_of(choice)) for group in GROUPS]


def cost(choice):
    return np.dot([group.weight for group in GROUPS], errors(choice))


def improved(pool, choice, lowest, name):
    """Walk along one constant's grid for as long as the cost falls. Returns the choice and its cost."""
    values = GRID[name]
    while True:
        at = values.index(choice[name])
        near = [choice | {name: value} for value in values[max(at - 2, 0) : at + 3] if value != choice[name]]
        costs = pool.map(cost, near)
        if min(costs) > lowest - LEAST_GAIN:
            return choice, lowest
        choice, lowest = near[np.argmin(costs)], min(costs)
        print(f"{lowest:.3f} with {name} = {choice[name]}", flush=True)


def search(pool):
    """Change one constant at a time, from those in use, until none lowers the cost."""
    choice = choice_in_use()
    lowest = cost(choice)
    print(f"{lowest:.3f} with the constants in use", flush=True)
    previous = None
    while choice != previous:
        previous = choice
        for name in GRID:
            choice, lowest = improved(pool, choice, lowest, name)
    return choice


def compare(pool, choice):
    """Each group's error with these constants, with the paper's ways, and without each test of a voice."""
    print_header("Missed, or false alarms a minute", *(group.name for group in GROUPS))
    variants = {"Ours": {}, **VARIANTS}
    rows = pool.map(errors, [choice | changes for changes in variants.values()])
    for name, row in zip(variants, rows, strict=True):
        print_row(name, *(f"{error:.2f}" for error in row))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("more", type=Path)
    options = parser.parse_args()
    GROUPS.extend(development_groups(options.audio, options.more))
    with get_context("fork").Pool(CORES) as pool:
        best = search(pool)
        print(constants_of(best))
        print(
            "At an edge of the grid:",
            [name for name, grid in GRID.items() if best[name] in (grid[0], grid[-1])],
        )
        compare(pool, best)


if __name__ == "__main__":
    main()
