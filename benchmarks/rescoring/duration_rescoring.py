"""Phone errors after rescoring: python -m benchmarks.rescoring.duration_rescoring DATA WORK [--hazumi FOLDER]

DATA holds jvs/, jsut/ and audio/words/. With --hazumi the speech is the recognition benchmark's synthesised
turns, and without it isolated words. Audio and Julius's logs are kept in WORK, and are used again.
"""

import argparse
import re
from itertools import accumulate, product
from pathlib import Path

import numpy as np

import lmtools
from benchmarks.common.isolated_words import (
    aligned_words,
    decoded,
    rows_of,
    spoken_phones,
    word_grammar,
    word_wavs,
)
from benchmarks.common.julius_runs import build_for_julius
from benchmarks.common.measure import print_header, print_row
from benchmarks.common.turns import spoken_turns
from benchmarks.decoding.julius import Bench
from lmtools import Settings
from lmtools.evaluation.error_rates.wer import phones_of, sign_test
from lmtools.morphology.morae import split_morae
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_errors import phone_counter
from lmtools.rescoring.durations.phone_set import PHONE_IDS, PHONE_NAMES
from lmtools.rescoring.durations.reranking import WEIGHTS_TRIED, score_lists
from lmtools.rescoring.nbest.inputs import read_lists
from lmtools.rescoring.nbest.ranking import ScoredLists
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.symbols import SP, surface_of

LISTS = ["-n", 30, "-output", 30, "-palign", "-separatescore", "-fallback1pass"]
# What the recognition benchmark chose on the tuning turns.
DECODER_WEIGHTS = ["-lmp", 12, -6, "-lmp2", 12, -6]
TRAINING_WORDS = 6000
# What is added for each unit of the language score, for each word and for each phone.
BONUSES = (0, 2, -2, 5, -5, 10, -10, 15, -15, 20, -20, 30, -30, 50, -50)
CONTROL_WEIGHTS = list(product((0, -0.25, 0.25, -0.5, 0.5), BONUSES, BONUSES))


def write_phones(path, utterances):
    """A table of each utterance's (phone, start, end)."""
    lines = [
        f"{name}\t{start:.2f}\t{end:.2f}\t{phone}\n"
        for name, timed in utterances.items()
        for phone, start, end in timed
    ]
    path.write_text("".join(["utt\tstart\tend\tphone\n", *lines]))
    return path


def compare(sources, work, test, reference, **tuning):
    """For each source of timed phones, a row for the tree and for each baseline."""
    print_header(
        "Durations from", "Predictor", "Weight", "Phone errors", "Removed", "Better, worse (p)",
        "p against the tree", "Rank of the best",
    )  # fmt: skip
    for source, (phones, text) in sources.items():
        trained = lmtools.train_durations(phones, work / "durations.model", text=text)
        result = lmtools.rescore(work / "durations.model", test, reference=reference, **tuning)
        for name, row in result.predictors.items():
            signs = row.against_first
            print_row(
                f"{source}, {trained.phones:,} phones",
                name,
                row.weight,
                f"{row.errors.error_rate:.2%}",
                f"{1 - row.errors.errors / result.before.errors:.1%}",
                f"{signs.better}, {signs.worse} ({signs.p_value:.2g})",
                f"{row.against_tree.p_value:.2g}" if row.against_tree else "",
                f"{row.best_rank:.2f}",
            )
    print(f"\n{result.utterances:,} lists, {result.hypotheses:,} hypotheses, {result.before.units:,} phones")
    print(f"Before: {result.before.error_rate:.2%}, and rank {result.best_rank_before:.2f}")
    print(f"The best of each list: {result.best_possible.error_rate:.2%}")


def without_durations(lists):
    """The lists with the terms of CONTROL_WEIGHTS."""
    rows = [(own.total, own.language or 0, len(own.words), len(own.phones)) for own in lists.hypotheses]
    base, *terms = np.array(rows).T
    return ScoredLists(lists.nbest, base, terms)


def control(model, test, reference, tune, tune_reference):
    """Durations also favour more or fewer phones. So tune what needs no durations first, and add them to that."""
    both = read_lists(test, reference, tune, tune_reference, kaldi_weight=1)
    plain, plain_tuning = map(without_durations, both)
    counter = phone_counter(plain, both[0].references)
    tuning_counter = phone_counter(plain_tuning, both[1].references)
    weights = tuning_counter.best_weights(CONTROL_WEIGHTS)
    retuned = plain.ranks(*weights)

    def row(name, weight, ranks, others):
        signs = sign_test(counter.by_utterance(ranks), counter.by_utterance(others))
        tally = f"{signs.better}, {signs.worse} ({signs.p_value:.2g})"
        print_row(name, weight, f"{counter.errors(ranks).error_rate:.2%}", tally)

    print_header("Control", "Weights", "Phone errors", "Better, worse (p)")
    row("language score, words and phones, against the decoder", weights, retuned, plain.first_ranks)
    scored, scored_tuning = (
        score_lists(DurationModel.load(model), own.nbest, own.totals(*weights))
        for own in (plain, plain_tuning)
    )
    for name, lists in scored_tuning.items():
        (weight,) = tuning_counter.best_weights(zip(WEIGHTS_TRIED), lists)
        row(f"those and {name}, against those", weight, scored[name].ranks(weight), retuned)


def mora_model(data, work):
    """A trigram of morae from JSUT's accent phrases. A long vowel goes with the mora before it."""
    lines = []
    for row in rows_of(data / "jsut/sentences.tsv"):
        for phrase in re.split("[#_]", row["katakana"]):
            kana = re.sub("[^ァ-ー]", "", phrase)
            line = " ".join(split_morae(kana))
            lines.append(line.replace(" ー", "ー").replace("ッ ", "ッ"))
    text, lexicon, export = work / "morae.tok", work / "morae.dict", work / "morae"
    text.write_text("\n".join(lines), "utf-8")
    morae = {mora for line in lines for mora in line.split()}
    lexicon.write_text("".join(f"{mora} {mora}\n" for mora in sorted(morae) if kana_phones(mora)), "utf-8")

    build_for_julius(text, work / "morae.arpa", export, Settings(format="tokens"), lexicon=lexicon)
    return export / "lm.jconf"


def isolated_words(data, work):
    rows = rows_of(data / "audio/words/index.tsv")
    reference = work / "phones.ref"
    reference.write_text("".join(f"{row['id']} {' '.join(spoken_phones(row))}\n" for row in rows))
    options = ["-C", mora_model(data, work), *LISTS]
    wavs = word_wavs(data / "audio", work, rows)
    tuning = decoded(work / "tuning-words.log", wavs[::3], *options)
    test = decoded(work / "test-words.log", [wav for number, wav in enumerate(wavs) if number % 3], *options)

    aligned = aligned_words(data / "audio", work)
    own = {wav.stem: aligned[wav.stem] for wav in wavs[::3] if wav.stem in aligned}
    sources = {
        "JVS": (data / "jvs/phones.tsv.gz", None),
        "the tuning words": (write_phones(work / "tuning-words.tsv", own), None),
    }
    compare(sources, work, test, reference, tune=tuning)


def aligned_phrases(turns, work):
    """The (phone, seconds) of each recorded phrase for which Julius picks the right one among all."""
    references = {}
    for line in turns.reference.read_text("utf-8").splitlines():
        name, _, text = line.partition(" ")
        for wav, phrase in zip(turns.cut[name], text.split(SP), strict=True):
            phones = phones_of([surface_of(word) for word in phrase.split()])
            if phones and "spn" not in phones:
                references[wav] = tuple(phones)
    grammar = word_grammar([("phrase", phones) for phones in sorted(set(references.values()))])
    dfa, dictionary = work / "phrases.dfa", work / "phrases.dict"
    for path, text in zip((dfa, dictionary), grammar.files(), strict=True):
        path.write_text(text)
    # -forcedict drops a phrase with a triphone that the acoustic model lacks.
    log = decoded(
        work / "phrases.log", list(references), "-dfa", dfa, "-v", dictionary, "-palign", "-forcedict"
    )

    nbest = read_nbest(log, 1)
    aligned = {}
    for wav, truth in references.items():
        for found in nbest[wav.stem][:1]:
            phones = [PHONE_NAMES[PHONE_IDS[phone]] for phone in found.phones]
            if tuple(phones[1:-1]) == truth:
                aligned[wav] = list(zip(phones, found.durations, strict=True))
    return aligned


def aligned_turns(turns, work):
    """The (phone, start, end) of each turn whose phrases are all aligned."""
    phrases = aligned_phrases(turns, work)
    aligned = {}
    for name, wavs in turns.cut.items():
        if all(wav in phrases for wav in wavs):
            timed = [pair for wav in wavs for pair in phrases[wav]]
            ends = list(accumulate(seconds for _, seconds in timed))
            aligned[name] = list(zip((phone for phone, _ in timed), [0, *ends], ends, strict=False))
    return aligned


def connected_speech(data, hazumi, work):
    bench = Bench(hazumi, work)
    export = bench.export(hazumi / "Hazumi1911/elan", Settings())
    options = ["-C", export / "lm.jconf", *DECODER_WEIGHTS, *LISTS]
    tuning, test = (
        decoded(work / f"{name}.log", [wav for (wav,) in turns.whole.values()], *options)
        for name, turns in (("tuning", bench.tuning), ("test", bench.test))
    )

    others = spoken_turns(sorted(hazumi.glob("Hazumi1902/elan/*.eaf")), TRAINING_WORDS, work / "training")
    sources = {
        "JVS": (data / "jvs/phones.tsv.gz", None),
        "JSUT with words": (data / "jsut/phones.tsv.gz", data / "jsut/sentences.tsv"),
        "the same voice": (write_phones(work / "training.tsv", aligned_turns(others, work)), None),
    }
    compare(sources, work, test, bench.test.reference, tune=tuning, tune_reference=bench.tuning.reference)
    # The last model is that of the same voice.
    control(work / "durations.model", test, bench.test.reference, tuning, bench.tuning.reference)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--hazumi", type=Path, help="holds Hazumi1902, Hazumi1911 and Hazumi2010")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    if options.hazumi:
        connected_speech(options.data, options.hazumi, options.work.resolve())
    else:
        isolated_words(options.data, options.work.resolve())


if __name__ == "__main__":
    main()
