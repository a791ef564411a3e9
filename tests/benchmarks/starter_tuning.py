"""Setting the detector's constants on development audio: python -m tests.benchmarks.starter_tuning AUDIO_FOLDER"""

import argparse
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from corpora.audio_examples import VOWELS, voice
from lmtools.audio.starter.filled_pauses import Constants, Detector
from lmtools.audio.starter.harmonics import WINDOW, analyse_frames
from tests.benchmarks.starter_audio import Recordings, at_level, load, overlaps

CHOICES = {
    # The S_f and S_s at which each alone brings P to 1 / e. R and W follow from them.
    "pitch": (3, 4, 5, 7, 10, 14),
    "envelope": (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4),
    "floor": (0.001, 0.003, 0.01, 0.03, 0.1, 0.3),
    "clarity": (0.2, 0.3, 0.4, 0.5, 0.6, 0.7),
    "shortest": (8, 10, 12, 15, 18, 22),
    "fitted": (5, 6, 8, 10),
    "averaged": (2, 4, 6),
    "fall": (1e-9, 1e-6, 0.001, 0.01, 0.1, 0.37),
    "bridged": (2, 4, 8),
}
# Spoken held vowels of 0.3 s or more, none of them in the test. Their times are model-labelled, from spectrograms.
SPOKEN = {
    "mfa_uh": [(1.7, 2.25), (2.35, 3.65)],
    "mfa_um": [(3.8, 5.2)],
    "mfa_uhuh": [(4.55, 5.25)],
    "mfa_uhum": [(1.85, 2.25), (2.35, 2.9), (2.95, 3.8), (3.9, 4.7), (5.1, 5.9), (6.25, 6.6)],
}
END_TOLERANCE = 0.12


def changed(constants, name, value):
    limits = {"pitch": constants.w / constants.r, "envelope": constants.w / (1 - constants.r)}
    if name not in limits:
        return replace(constants, **{name: value})
    pitch, envelope = (limits | {name: value}).values()
    return replace(
        constants,
        r=round(envelope / (pitch + envelope), 4),
        w=round(pitch * envelope / (pitch + envelope), 3),
    )


def frames_of(samples):
    return analyse_frames(np.pad(samples, WINDOW // 2))


def score(constants, groups):
    """The mean F2 of sung and spoken fillers, since a miss loses an utterance. A sung one must end in time."""
    scores = []
    for is_sung, recordings in groups:
        right = found = wanted = 0
        for frames, truths in recordings:
            detector = Detector(constants)
            pauses = [(pause.start, pause.end) for pause in detector.decide(detector.confidences(*frames))]
            for truth in truths:
                hits = [pause for pause in pauses if overlaps(pause, truth)]
                if is_sung:
                    hits = [pause for pause in hits if abs(pause[1] - truth[1]) < END_TOLERANCE]
                if hits:
                    right += 1
            found += len(pauses)
            wanted += len(truths)
        scores.append(5 * right / (found + 4 * wanted))
    return float(np.mean(scores)), scores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    audio = parser.parse_args().audio
    sounds = Recordings(audio, "dev")
    trials = []
    for noise, snr in product(sounds.noises, (0, 10, 30)):
        trials += sounds.trials(noise, snr, 16, "vowel")
    rain_file = next(row["file"] for row in sounds.noise_files if row["class"] == "rain")
    rain = at_level(load(audio / "noise" / rain_file))
    spoken = []
    for name, spans in SPOKEN.items():
        clean = at_level(load(audio / f"fillers-en/{name}.flac"))
        spoken += [(frames_of(clean + gain * np.resize(rain, len(clean))), spans) for gain in (0, 0.1, 0.3)]
    # Vowels that change at one pitch, which only the envelope can tell from a held one.
    for pitch, seconds in product((100, 140, 210), (0.8, 1.2)):
        spoken.append((frames_of(voice(seconds, [pitch], [VOWELS[vowel] for vowel in "aioeaoie"])), []))
    sung = [(frames_of(trial.samples), [trial.lead]) for trial in trials]
    groups = [(True, sung), (False, spoken)]
    best = Constants()
    for _ in range(3):
        for name, values in CHOICES.items():
            tried = [best, *(changed(best, name, value) for value in values)]
            best = max(tried, key=lambda constants: score(constants, groups)[0])
        print(best, score(best, groups), flush=True)


if __name__ == "__main__":
    main()
