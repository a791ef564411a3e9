"""Section 4 of Goto et al.: python -m tests.benchmarks.starter AUDIO_FOLDER detector|endpoints|peer_constants"""

import argparse
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE, read_blocks
from lmtools.audio.starter.filled_pauses import filled_pauses
from lmtools.audio.starter.julius import Recogniser
from lmtools.audio.starter.listening import Listener
from lmtools.audio.starter.word_tree import WordTree
from tests.benchmarks.measure import CORES, print_header, print_row
from tests.benchmarks.starter_audio import Recordings, overlaps
from tests.benchmarks.starter_peers import Peers
from tests.benchmarks.words import rows_of, spoken_phones

SNRS = (0, 10, 20, 30, 40)
LEADS = {"Speech Starter": "vowel", "energy": "none", "short_pause": "none", "keyword": "keyword"}
# The best of `peer_constants`, on development audio.
PEER_CONSTANTS = {"energy_db": 15, "penalty": -60, "margin": 0.5}


def spans_in(blocks):
    return [(pause.start, pause.end) for pause in filled_pauses(blocks)]


def held_vowels(audio, count):
    sounds = Recordings(audio, "test")
    print_header("Held vowels found", *(f"{snr} dB" for snr in SNRS))
    shares, alarms = np.zeros((2, len(sounds.noises), len(SNRS)))
    for (row, noise), (column, snr) in product(enumerate(sounds.noises), enumerate(SNRS)):
        for trial in sounds.trials(noise, snr, count, "vowel"):
            found = spans_in([trial.samples])
            shares[row, column] += any(overlaps(span, trial.lead) for span in found) / count
            alarms[row, column] += sum(not overlaps(span, trial.span) for span in found) / count * 12
    for name, row in (*zip(sounds.noises, shares, strict=True), ("all", shares.mean(axis=0))):
        print_row(name, *(f"{share:.0%}" for share in row))
    print_row("false alarms a minute of noise", *(f"{rate:.1f}" for rate in alarms.mean(axis=0)))


def english_fillers(audio):
    fillers = [
        row
        for row in rows_of(audio / "fillers-en/fillers.tsv")
        if float(row["end"]) - float(row["start"]) > 0.02
    ]
    right = wrong = 0
    for name in {row["id"] for row in fillers}:
        truths = [(float(row["start"]), float(row["end"])) for row in fillers if row["id"] == name]
        found = spans_in(read_blocks(audio / f"fillers-en/{name}.flac"))
        right += sum(any(overlaps(span, truth) for span in found) for truth in truths)
        wrong += sum(not any(overlaps(span, truth) for truth in truths) for span in found)
    print(f"\nEnglish fillers: {right} of {len(fillers)} found, and {wrong} other detections")


def read_sentences(audio):
    sentences = [list(read_blocks(path)) for path in sorted(audio.glob("sentences/*.flac"))]
    started = time.process_time()
    wrong = sum(len(spans_in(blocks)) for blocks in sentences)
    elapsed = time.process_time() - started
    seconds = sum(len(block) for blocks in sentences for block in blocks) / RATE
    print(f"Read sentences: {wrong} false alarms in {seconds:.0f} s; {seconds / elapsed:.0f} times real time")


def detector(audio, count):
    held_vowels(audio, count)
    english_fillers(audio)
    read_sentences(audio)


def tallies(audio, part, methods, snrs, count, constants, noise):
    sounds = Recordings(audio, part)
    counts = Counter()
    words = [(row["word"], spoken_phones(row)) for row in sounds.words]
    peers = Peers(words, list(map(spoken_phones, sounds.keywords)), **constants)
    with peers, Listener(WordTree.of({word: [phones] for word, phones in words}), Recogniser()) as listener:

        def speech_starter(samples):
            return [(heard.start, heard.end, heard.word) for heard in listener.listen([samples])]

        for method, snr in product(methods, snrs):
            run = speech_starter if method == "Speech Starter" else getattr(peers, method)
            for trial in sounds.trials(noise, snr, count, LEADS[method]):
                found = list(run(trial.samples))
                counts[method, snr, "right"] += any(
                    heard[2] == trial.word and overlaps(heard, trial.span) for heard in found
                )
                counts[method, snr, "found"] += len(found)
                counts[method, snr, "wanted"] += 1
    return counts


def measures(audio, part, methods, snrs, count, constants):
    """Recall, precision and F, over all noises."""
    with ProcessPoolExecutor(CORES) as pool:
        task = partial(tallies, audio, part, methods, snrs, count, constants)
        counts = sum(pool.map(task, Recordings(audio, part).noises), Counter())
    rates = {}
    for key in product(methods, snrs):
        right, found, wanted = (counts[(*key, name)] for name in ("right", "found", "wanted"))
        rates[key] = right / wanted, right / max(found, 1), 2 * right / (found + wanted)
    return rates


def endpoints(audio, count):
    rates = measures(audio, "test", list(LEADS), SNRS, count, PEER_CONSTANTS)
    print_header("F (recall, precision)", *(f"{snr} dB" for snr in SNRS))
    for method in LEADS:
        print_row(method, *("{2:.2f} ({0:.2f}, {1:.2f})".format(*rates[method, snr]) for snr in SNRS))


def peer_constants(audio, count):
    best = dict(PEER_CONSTANTS)
    for method, name, values in (
        ("energy", "energy_db", (6, 10, 15, 20, 30)),
        ("short_pause", "penalty", (-30, -60, -120, -240)),
        ("keyword", "margin", (0, 0.25, 0.5, 1.5)),
    ):
        scores = {
            value: measures(audio, "dev", [method], [10], count, best | {name: value})[method, 10][2]
            for value in values
        }
        best[name] = max(scores, key=scores.get)
        print(name, scores, flush=True)


def main():
    parts = {part.__name__: part for part in (detector, endpoints, peer_constants)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--trials", type=int, default=20, help="for each noise and SNR")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options.audio, options.trials)


if __name__ == "__main__":
    main()
