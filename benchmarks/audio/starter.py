"""Section 4 of Goto et al.: python -m benchmarks.audio.starter AUDIO WORK endpoints|ending|rejection|constants

What has been decoded is kept in WORK and used again, so empty it after changing the code.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from joblib import Memory

from benchmarks.audio.starter_audio import NOISES, SNRS
from benchmarks.audio.starter_methods import Method, outcomes
from benchmarks.common.measure import CORES, print_header, print_row
from lmtools.audio.starter.verification import VERIFICATION_MARGIN

STARTER = Method("speech_starter", "vowel", VERIFICATION_MARGIN)
# Their constants are the best of `constants` on development audio, except where noted.
ENERGY = Method("energy", "none", np.inf, 25)
REJECTING_ENERGY = Method("energy", "none", 0.5, 10)
OTHERS = {
    "Energy and zero crossings": ENERGY,
    "The same, with our rejection": REJECTING_ENERGY,
    "Short-pause segmentation": Method("short_pause", "none", np.inf, -60),
    # The best margin for the development keywords, 0.25, is far too strict for others.
    "Keyword": Method("keyword", "keyword", VERIFICATION_MARGIN, 0),
    "Starter without rejection": STARTER._replace(margin=np.inf),
}
MARGINS = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, np.inf)
THRESHOLDS_DB = (3, 6, 10, 15, 20, 25, 30)
PENALTIES = (30, 15, 0, -15, -30, -60, -120, -240)
RESAMPLES = 10_000


@dataclass(frozen=True)
class Trials:
    """So many trials in each noise of a part."""

    audio: Path
    work: Path
    part: str
    count: int

    def counts(self, method, snrs):
        """(trials, 2). Whether each trial's word was recognised, and how many utterances were reported."""
        decode = Memory(self.work, verbose=0).cache(outcomes)
        rows = []
        for snr in snrs:
            # The margin is applied afterwards, so that all margins share their decodes.
            decoding = method._replace(margin=None)
            # Each SNR has test trials of its own, so that SNRs can be pooled in one interval.
            first = snr * self.count if self.part == "test" else 0
            task = partial(decode, self.audio, self.part, self.count, decoding, snr, first)
            with ProcessPoolExecutor(CORES) as pool:
                for utterances in chain(*pool.map(task, NOISES[self.part])):
                    accepted = [is_right for is_right, shortfall in utterances if shortfall <= method.margin]
                    rows.append((any(accepted), len(accepted)))
        return np.array(rows)


def f_measure(counts):
    """Of (..., trials, 2) counts."""
    right, reported = np.moveaxis(counts.mean(axis=-2), -1, 0)
    return 2 * right / (reported + 1)


def lead(first, second):
    """The first's F less the second's, with its 95% interval from a bootstrap that draws the same trials for both."""
    drawn = np.random.default_rng(0).integers(len(first), size=(RESAMPLES, len(first)))
    low, high = np.percentile(f_measure(first[drawn]) - f_measure(second[drawn]), [2.5, 97.5])
    return f"{f_measure(first) - f_measure(second):+.2f} ({low:+.2f} to {high:+.2f})"


def endpoints(trials, snrs):
    columns = [f"{snr} dB" for snr in snrs]
    print_header("F (recall, precision)", *columns)
    for name, method in {"Speech Starter": STARTER, **OTHERS}.items():
        cells = []
        for snr in snrs:
            own = trials.counts(method, [snr])
            right, reported = own.mean(axis=0)
            cells.append(f"{f_measure(own):.2f} ({right:.2f}, {right / reported:.2f})")
        print_row(name, *cells)
    print_header("Starter's lead in F (95% interval)", *columns, "All")
    pools = [*([snr] for snr in snrs), snrs]
    for name, method in OTHERS.items():
        leads = [lead(trials.counts(STARTER, pool), trials.counts(method, pool)) for pool in pools]
        print_row(name, *leads)


def ending(trials):
    """What the second pass adds to the paper's rule, at 30 dB and without rejection."""
    ours = trials.counts(STARTER._replace(margin=np.inf), [30])
    alone = trials.counts(Method("first_pass_starter", "vowel", np.inf), [30])
    print(
        f"\nF {f_measure(ours):.2f}; on the first pass alone {f_measure(alone):.2f}; lead {lead(ours, alone)}"
    )


def rejection(trials):
    print_header("Wrong words at 30 dB", "Trials", "Without rejection", "With it")
    for speech in ("vowel and unlisted word", "vowel alone"):
        without = trials.counts(STARTER._replace(speech=speech, margin=np.inf), [30])
        with_it = trials.counts(STARTER._replace(speech=speech), [30])
        print_row(speech, len(without), without[:, 1].sum(), with_it[:, 1].sum())


def constants(trials):
    def sweep(method, field, values):
        counts = [trials.counts(method._replace(**{field: value}), (10, 30)) for value in values]
        print_header(f"{method.name}, {field}", *values)
        print_row("F", *(f"{f_measure(own):.3f}" for own in counts))
        print_row("recall", *(f"{own[:, 0].mean():.3f}" for own in counts))

    sweep(ENERGY, "constant", THRESHOLDS_DB)
    sweep(REJECTING_ENERGY, "constant", THRESHOLDS_DB)
    sweep(REJECTING_ENERGY, "margin", MARGINS)
    sweep(OTHERS["Short-pause segmentation"], "constant", PENALTIES)
    sweep(OTHERS["Keyword"], "constant", PENALTIES)
    sweep(OTHERS["Keyword"], "margin", MARGINS)
    sweep(STARTER, "margin", MARGINS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audio", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("measurements", nargs="+", choices=["endpoints", "ending", "rejection", "constants"])
    parser.add_argument(
        "--trials", type=int, default=20, help="for each noise and SNR; a quarter for rejection"
    )
    parser.add_argument("--snrs", type=int, nargs="+", default=SNRS, help="for endpoints")
    options = parser.parse_args()
    trials = Trials(options.audio, options.work, "test", options.trials)
    measurements = {
        "endpoints": partial(endpoints, trials, options.snrs),
        "ending": partial(ending, trials),
        "rejection": partial(rejection, replace(trials, count=max(trials.count // 4, 1))),
        "constants": partial(constants, replace(trials, part="dev", count=10)),
    }
    for name in options.measurements:
        measurements[name]()


if __name__ == "__main__":
    main()
