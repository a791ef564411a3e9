"""Julius, Kaldi and the systems around them on real connected speech: the Core 2000 sentences.

    KALDI=FOLDER python -m benchmarks.decoding.real_voices DATA MEDIA KAISHI_TSV -o FOLDER

DATA holds jsut/, jvs/, wikipedia/ and diet/. MEDIA is public/media of GitHub's diogoascarneiro/jouzudesune-client, and
KAISHI_TSV is in maimemo/kaishi-zh-cn. Every third sentence tunes, and the others are the test.
"""

import argparse
import csv
import re
from pathlib import Path

import soundfile
import soxr

import lmtools
from benchmarks.common.isolated_words import decoded, rows_of
from benchmarks.common.measure import print_header, print_row
from benchmarks.common.turns import RATE, write_wav
from lmtools import Settings, Text
from lmtools.rescoring.nbest.writing import write_best
from tests.kaldi import Recipe

SETTINGS = Settings(smoothing="kn", fillers="none", vocab_size=0)
JULIUS_LISTS = ["-n", 30, "-output", 30, "-walign", "-palign", "-separatescore", "-fallback1pass"]


def core_sentences(media, table):
    with open(table, encoding="utf-8", newline="") as file:
        rows = [row for row in csv.reader(file, delimiter="\t") if len(row) > 9]
    # The table's name for a recording may have more after its 32 digits.
    texts = {
        media / f"{row[9].removeprefix('[sound:')[:32]}.mp3": re.sub("<[^>]*>", "", row[6]) for row in rows
    }
    return {
        path: text
        for path, text in sorted(texts.items())
        if path.is_file() and b"sen" in path.read_bytes()[:100]
    }


class Part:
    def __init__(self, name, sentences, folder):
        self.name, self.folder = name, folder
        self.reference = folder / f"{name}.txt"
        self.wavs = {f"{name}{number}": folder / f"{name}{number}.wav" for number in range(len(sentences))}
        write_best(self.reference, {utt: text for utt, (_, text) in zip(self.wavs, sentences, strict=True)})
        for wav, (path, _) in zip(self.wavs.values(), sentences, strict=True):
            if not wav.exists():
                samples, rate = soundfile.read(path, always_2d=True)
                write_wav(wav, soxr.resample(samples.mean(axis=1), rate, RATE) * 0.8)

    def by_julius(self, model, *options, extra_readings=True):
        export = self.folder / f"julius-{extra_readings}"
        lmtools.export_julius(model, export, extra_readings=extra_readings)
        log = self.folder / f"{self.name}-{extra_readings}-{len(options)}.log"
        return decoded(log, list(self.wavs.values()), "-C", export / "lm.jconf", "-fallback1pass", *options)

    def by_kaldi(self, model, *, extra_readings=True):
        """The best words, and the N-best lists."""
        recipe = Recipe(self.folder / "recipe")
        lang = recipe.graph(recipe.export(model, extra_readings=extra_readings))
        results = recipe.decode(lang, self.wavs)
        return results / "text", recipe.lists(lang, results)

    def row(self, name, heard, against=None):
        result = lmtools.error_rates(self.reference, heard, against=against)
        tests = (result.sign_test, result.character_sign_test)
        rates = (result.words.error_rate, result.characters.error_rate)
        print_row(
            name,
            *(
                f"{rate:.1%}" + (f" ({test.p_value:.2g})" if test else "")
                for rate, test in zip(rates, tests, strict=True)
            ),
        )


def prepared(options):
    folder = options.output.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    sentences = list(core_sentences(options.media, options.table).items())
    tuning = Part("tuning", sentences[::3], folder)
    test = Part("test", [each for number, each in enumerate(sentences) if number % 3], folder)
    jsut = Text(row["text"] for row in rows_of(options.data / "jsut/sentences.tsv"))
    lmtools.build(jsut, folder / "lm.arpa", SETTINGS)
    return tuning, test, folder / "lm.arpa"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "media", "table"):
        parser.add_argument(name, type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    tuning, test, model = prepared(options)
    folder, chosen = test.folder, test.folder / "chosen.txt"
    print_header(f"{len(test.wavs)} sentences", "Word errors (p)", "Character errors (p)")

    julius_plain, julius = (test.by_julius(model, extra_readings=extra) for extra in (False, True))
    test.row("Julius", julius_plain)
    test.row("With extra readings", julius, julius_plain)
    (kaldi_plain, _), (kaldi, lists) = (test.by_kaldi(model, extra_readings=extra) for extra in (False, True))
    test.row("Kaldi", kaldi_plain)
    test.row("With extra readings", kaldi, kaldi_plain)

    _, tuning_lists = tuning.by_kaldi(model)
    tuned = {"tune": tuning_lists, "tune_reference": tuning.reference}
    lmtools.rerank(model, lists, chosen, **tuned)
    test.row("Kaldi's lists, reranked with the same model", chosen, kaldi)
    larger = folder / "larger.arpa"
    if not larger.exists():
        lmtools.build(
            [options.data / "wikipedia", options.data / "diet/part1.txt.xz"], folder / "more.arpa", SETTINGS
        )
        lmtools.mix([model, folder / "more.arpa"], larger, tune=tuning.reference)
    lmtools.rerank(larger, lists, chosen, **tuned)
    test.row("Reranked with 3.8M more words", chosen, kaldi)

    durations = folder / "durations.model"
    if not durations.exists():
        lmtools.train_durations(options.data / "jvs/phones.tsv.gz", durations)
    lmtools.rescore_durations(durations, lists, chosen, **tuned)
    test.row("Kaldi's lists, rescored with JVS's durations", chosen, kaldi)
    julius_tuning, julius_lists = (part.by_julius(model, *JULIUS_LISTS) for part in (tuning, test))
    test.row("Julius, searching for 30 hypotheses", julius_lists)
    lmtools.rescore_durations(
        durations, julius_lists, chosen, tune=julius_tuning, tune_reference=tuning.reference
    )
    test.row("Those, rescored with JVS's durations", chosen, julius_lists)

    lmtools.train_selector(
        tuning_lists, julius_tuning, tuning.reference, folder / "selector.model", lm=larger
    )
    lmtools.select(folder / "selector.model", lists, julius_lists, chosen, lm=larger)
    test.row("Selection between Kaldi and Julius, against Kaldi", chosen, kaldi)


if __name__ == "__main__":
    main()
