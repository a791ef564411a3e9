"""Error rates of Julius under each pause method: python -m tests.benchmarks.decoding AUDIO_FOLDER TEXT...

The folder holds FLAC files, and an index.tsv with the columns `id` and `text`.
"""

import argparse
import csv
import re
import tempfile
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import soundfile

import lmtools
from tests.benchmarks.measure import print_header, print_row
from tests.decoders import julius

METHODS = [("none", 0), ("comma", 0), ("comma", 0.25), ("crf", 0), ("crf", 0.1), ("crf", 0.25), ("crf", 0.5)]
FRAME = 160


def write_wav(path, samples):
    """Julius strips runs of zeros, so the padding is faint noise."""
    noise = np.random.default_rng(0).normal(0, 2e-4, len(samples) + 40 * FRAME)
    soundfile.write(path, np.pad(samples, 20 * FRAME) + noise, 16000, "PCM_16")
    return path


def cut_at_pauses(samples):
    """Cut in the middle of each inner stretch of 200 ms or more that is 30 dB under the loud frames."""
    power = (samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME) ** 2).mean(axis=1)
    cuts, frame = [0], 0
    for quiet, run in groupby(power < np.percentile(power, 95) / 1000):
        length = len(list(run))
        if quiet and length >= 20 and frame > 0 and frame + length < len(power):
            cuts.append((frame + length // 2) * FRAME)
        frame += length
    return [samples[start:stop] for start, stop in pairwise([*cuts, len(samples)])]


def decode(jconf, recordings, path):
    log = julius("-C", jconf, "-fallback1pass", wavs=[wav for wavs in recordings.values() for wav in wavs])
    found = dict.fromkeys(recordings, "")
    for result in log.split("input speechfile: ")[1:]:
        found[Path(result.split()[0]).stem.split("@")[0]] += "".join(
            re.findall("^wseq1:(.*)", result, re.MULTILINE)
        )
    path.write_text("".join(f"{name} {words}\n" for name, words in found.items()), "utf-8")
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--weights", type=float, nargs="+")
    options = parser.parse_args()
    rows = list(csv.DictReader((options.audio / "index.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "ref").write_text("".join(f"{row['id']} {row['text']}\n" for row in rows), "utf-8")
        conditions = {"whole": {}, "cut": {}}
        for name in (row["id"] for row in rows):
            samples = soundfile.read(options.audio / f"{name}.flac")[0]
            conditions["whole"][name] = [write_wav(folder / f"{name}.wav", samples)]
            pieces = enumerate(cut_at_pauses(samples))
            conditions["cut"][name] = [write_wav(folder / f"{name}@{k}.wav", piece) for k, piece in pieces]
        print(sum(map(len, conditions["cut"].values())), "pieces")
        settings = lmtools.Settings(fillers="none", vocab_size=30_000)
        print_header("Pauses", "Break share", *(f"{c}: {m}" for c in conditions for m in ("WER", "CER", "p")))
        for number, (pauses, share) in enumerate(METHODS):
            for reverse in (False, True):
                chosen = replace(settings, pauses=pauses, break_share=share, reverse=reverse)
                lmtools.build(options.texts, folder / f"{reverse}.arpa", chosen, weights=options.weights)
            lmtools.export_julius(folder / "False.arpa", folder, backward=folder / "True.arpa")
            cells = []
            for name, recordings in conditions.items():
                found = decode(folder / "lm.jconf", recordings, folder / f"{name}-{number}")
                result = lmtools.error_rates(folder / "ref", found, against=folder / f"{name}-0")
                cells += [
                    f"{result.words.error_rate:.1%}",
                    f"{result.characters.error_rate:.1%}",
                    f"{result.sign_test.p_value:.2f}",
                ]
            print_row(pauses, share, *cells)
        print(result.words.units, "words")


if __name__ == "__main__":
    main()
