"""Decoding turns with Julius on all cores. Results are kept, so that a benchmark resumes where it stopped."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import lmtools
from benchmarks.common.measure import CORES
from tests.decoders import julius


def build_for_julius(text, forward, export, settings, *, pair=True, lexicon=None):
    """Build the model `forward` and, for a `pair`, its backward twin beside it. Export them to a folder."""
    lmtools.build(text, forward, settings)
    backward = None
    if pair:
        backward = forward.with_stem(f"{forward.stem}-backward")
        lmtools.build(text, backward, replace(settings, reverse=True))
    lmtools.export_julius(forward, export, backward=backward, lexicon=lexicon)


def _digest(export, recordings, options):
    digest = hashlib.sha256(repr((sorted(recordings.items()), options)).encode())
    for path in sorted(export.iterdir()):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:20]


def decode(export, recordings, results, *options):
    """The path of the best words for each turn, as Kaldi text. `export` is a folder from `export julius`."""
    path = results / _digest(export, recordings, options)
    if path.exists():
        return path
    wavs = [wav for of_turn in recordings.values() for wav in of_turn]

    def log_of(share):
        return julius("-C", export / "lm.jconf", "-fallback1pass", *options, wavs=wavs[share::CORES])

    with ThreadPoolExecutor(CORES) as pool:
        log = "".join(pool.map(log_of, range(CORES)))
    heard = {}
    for result in log.split("input speechfile: ")[1:]:
        heard[Path(result.partition("\n")[0])] = "".join(re.findall("^wseq1:(.*)", result, re.MULTILINE))
    if len(heard) < len(wavs):
        raise SystemExit(f"Julius stopped early:\n{log[-2000:]}")
    results.mkdir(parents=True, exist_ok=True)
    lines = [f"{name} {' '.join(heard[wav] for wav in of_turn)}\n" for name, of_turn in recordings.items()]
    path.write_text("".join(lines), "utf-8")
    return path
