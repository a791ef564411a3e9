"""The filled-pause detector on test audio: python -m benchmarks.audio.starter_detector AUDIO [--esc FOLDER]"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.audio import starter_sounds
from benchmarks.audio.starter_audio import SNRS, AllOfEsc, Recordings, overlaps
from benchmarks.common.measure import print_header, print_row
from lmtools.audio.sound_files import RATE, read_audio
from lmtools.audio.starter.filled_pauses import scan_for_pauses

TRIALS = 20


def tally(recordings):
    """The filled pauses found, those wanted, the other detections, and the minutes of audio."""
    right = wanted = others = minutes = 0
    for samples, references in recordings:
        found = [(pause.start, pause.end) for pause in scan_for_pauses([samples])[1]]
        right += sum(any(overlaps(span, truth) for span in found) for truth in references)
        others += sum(not any(overlaps(span, truth) for truth in references) for span in found)
        wanted += len(references)
        minutes += len(samples) / RATE / 60
    return right, wanted, others, minutes


def in_each_noise(sounds):
    print_header("Held vowels found", *(f"{snr} dB" for snr in SNRS), "False alarms in the noise alone")
    shares = []
    all_alarms = all_minutes = 0
    for noise in sounds.noises:
        shares.append([])
        for snr in SNRS:
            trials = sounds.trials(noise, snr, TRIALS, "vowel")
            right, wanted, _, _ = tally((trial.samples, [trial.lead]) for trial in trials)
            shares[-1].append(right / wanted)
        _, _, alarms, minutes = tally(starter_sounds.noise_alone(sounds, noise))
        print_row(noise, *(f"{share:.0%}" for share in shares[-1]), f"{alarms} in {minutes * 60:.0f} s")
        all_alarms += alarms
        all_minutes += minutes
    means = np.mean(shares, axis=0)
    print_row("all", *(f"{share:.1%}" for share in means), f"{all_alarms / all_minutes:.2f} a minute")


def in_other_audio(sounds):
    sentences = [(read_audio(path), []) for path in sorted(sounds.audio.glob("sentences/*.flac"))]
    groups = {
        "read sentences": sentences,
        "synthetic sentences": starter_sounds.synthetic_sentences("test"),
        "isolated words": starter_sounds.isolated_words(sounds),
        "drawn-out words": starter_sounds.drawn_out_words(sounds),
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
    parser.add_argument("--esc", type=Path, help="all of ESC-10, with a folder for each class")
    options = parser.parse_args()
    sounds = Recordings(options.audio, "test")
    in_each_noise(sounds)
    in_other_audio(sounds)
    if options.esc:
        in_each_noise(AllOfEsc(options.audio, "test", options.esc))


if __name__ == "__main__":
    main()
