"""The filled-pause detector on test audio: python -m tests.benchmarks.starter_detector AUDIO"""

import argparse
import time
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE, read_audio
from lmtools.audio.starter.filled_pauses import filled_pauses
from tests.benchmarks import starter_sounds
from tests.benchmarks.measure import print_header, print_row
from tests.benchmarks.starter_audio import SNRS, Recordings, overlaps

TRIALS = 20


def tally(recordings):
    """The filled pauses found, those wanted, the other detections, and the minutes of audio."""
    right = wanted = others = minutes = 0
    for samples, truths in recordings:
        found = [(pause.start, pause.end) for pause in filled_pauses([samples])]
        right += sum(any(overlaps(span, truth) for span in found) for truth in truths)
        others += sum(not any(overlaps(span, truth) for truth in truths) for span in found)
        wanted += len(truths)
        minutes += len(samples) / RATE / 60
    return right, wanted, others, minutes


def in_each_noise(sounds):
    print_header(
        "Held vowels found", *(f"{snr} dB" for snr in SNRS), "False alarms a minute of the noise alone"
    )
    rows = {}
    for noise in sounds.noises:
        rows[noise] = []
        for snr in SNRS:
            trials = sounds.trials(noise, snr, TRIALS, "vowel")
            right, wanted, _, _ = tally((trial.samples, [trial.lead]) for trial in trials)
            rows[noise].append(right / wanted)
        _, _, others, minutes = tally(starter_sounds.noise_alone(sounds, noise))
        rows[noise].append(others / minutes)
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    for name, (*shares, alarms) in rows.items():
        print_row(name, *(f"{share:.0%}" for share in shares), f"{alarms:.1f}")


def in_other_audio(sounds):
    sentences = [(read_audio(path), []) for path in sorted(sounds.audio.glob("sentences/*.flac"))]
    groups = {
        "read sentences": sentences,
        "synthetic sentences": starter_sounds.synthetic_sentences("test"),
        "isolated words": starter_sounds.isolated_words(sounds),
        "synthetic woman": starter_sounds.synthetic_fillers(sounds, "woman"),
        "synthetic man": starter_sounds.synthetic_fillers(sounds, "man"),
        "unrehearsed English": starter_sounds.unrehearsed_fillers(sounds.audio),
    }
    print_header("Audio", "Seconds", "Fillers found", "Other detections")
    for name, recordings in groups.items():
        right, wanted, others, minutes = tally(recordings)
        print_row(name, f"{minutes * 60:.0f}", f"{right} of {wanted}", others)
    started = time.process_time()
    *_, minutes = tally(sentences)
    print(f"\n{minutes * 60 / (time.process_time() - started):.0f} times real time")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    options = parser.parse_args()
    sounds = Recordings(options.audio, "test")
    in_each_noise(sounds)
    in_other_audio(sounds)


if __name__ == "__main__":
    main()
