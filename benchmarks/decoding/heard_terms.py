"""Terms that Kaldi hears: KALDI=FOLDER python -m benchmarks.decoding.heard_terms TEXT OTHER_TEXT -o FOLDER

The model is of the first 0.8M words of TEXT. Each sentence of OTHER_TEXT that is used has one noun that the model
lacks, and is said by a synthetic voice. The list has those nouns, and others up to 300.
One such set tunes, and two are the test.
"""

import argparse
import random
import re
import statistics
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import lmtools
from benchmarks.common.measure import LMTOOLS, measure, print_header, print_row
from benchmarks.common.turns import speak, write_wav
from lmtools import Settings, Text
from lmtools.corpus.normalise import normalise
from lmtools.corpus.text_file import TextFile
from lmtools.morphology.mecab import words_of
from lmtools.ngram.readings import read_readings
from tests.kaldi import Recipe

CHARACTERS, SENTENCES, TERMS = 1_350_000, 200, 300
SETTINGS = Settings(format="text", vocab_size=0)


def lines_of(path):
    with TextFile(path) as file:
        return [line for _, line in file.lines()]


def sentences_by_noun(lines, model):
    found = {}
    for line in lines:
        unknown = (
            [word for word in words_of(normalise(line)) if word.surface not in model]
            if 25 < len(line) < 60
            else []
        )
        if len(unknown) == 1:
            (word,) = unknown
            if (
                word.pos == "名詞"
                and len(word.reading) > 2
                and re.fullmatch("[ァ-ヺー一-鿿]{2,}", word.surface)
            ):
                found.setdefault(word.surface, (word.reading, line))
    nouns = sorted(found.items())
    random.Random(0).shuffle(nouns)
    return nouns


class TermSet:
    def __init__(self, nouns, folder):
        folder.mkdir(exist_ok=True)
        self.list, self.reference = folder / "terms.tsv", folder / "reference.txt"
        self.list.write_text("".join(f"{noun}\t{reading}\n" for noun, (reading, _) in nouns), "utf-8")
        self.terms = {noun for noun, _ in nouns}
        said = {f"s{number}": each for number, each in enumerate(nouns[:SENTENCES])}
        self.reference.write_text(
            "".join(f"{name} {line}\n" for name, (_, (_, line)) in said.items()), "utf-8"
        )
        self.wanted = {name: noun for name, (noun, _) in said.items()}
        self.wavs = {name: folder / f"{name}.wav" for name in said}
        for name, (_, (_, line)) in said.items():
            if not self.wavs[name].exists():
                write_wav(self.wavs[name], speak(line))

    def cells(self, heard):
        words = {name: own for name, *own in map(str.split, heard.read_text("utf-8").splitlines())}
        found = sum(noun in words[name] for name, noun in self.wanted.items())
        false = sum(
            word in self.terms and word != noun for name, noun in self.wanted.items() for word in words[name]
        )
        return (
            f"{found} ({found / SENTENCES:.0%})",
            f"{100 * false / SENTENCES:.1f}",
            f"{lmtools.error_rates(self.reference, heard).characters.error_rate:.1%}",
        )


def prepared(text, other, folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "text.txt").write_text("\n".join(lines_of(text))[:CHARACTERS], "utf-8")
    lmtools.build(folder / "text.txt", folder / "plain.arpa", SETTINGS)
    lines = lines_of(other)
    (folder / "other.txt").write_text("\n".join(lines[-5000:]), "utf-8")
    nouns = sentences_by_noun(lines[:-5000], lmtools.Model(folder / "plain.arpa"))
    sounds = {reading for forms in read_readings(folder / "plain.arpa").values() for reading in forms.counts}
    distinct = [noun for noun in nouns[2 * TERMS :] if noun[1][0] not in sounds]
    return {
        "For tuning": TermSet(nouns[:TERMS], folder / "tuning"),
        "Any nouns": TermSet(nouns[TERMS : 2 * TERMS], folder / "test"),
        "Nouns that no known word sounds like": TermSet(distinct[:TERMS], folder / "distinct"),
    }


def report(name, test, folder):
    plain, model = folder / "plain.arpa", folder / "lm.arpa"
    recipe = Recipe(folder / "recipe")
    lmtools.annotate(folder / "other.txt", folder / "other.tok", Settings(pauses="comma", fillers="none"))
    # Without the terms, so that all models score the same words.
    other = Text(line for line in lines_of(folder / "other.tok") if test.terms.isdisjoint(line.split()))
    known = lmtools.perplexity(plain, other, Settings(format="tokens")).pp_known

    def row(method):
        rise = lmtools.perplexity(model, other, Settings(format="tokens")).pp_known / known - 1
        print_row(method, *test.cells(recipe.heard(model, test.wavs)), f"{rise:+.1%}")

    print_header(
        name, f"Of {SENTENCES} terms heard", "False terms in 100", "Character errors", "PP of other text"
    )
    with patch("lmtools.pipeline.term_adding.with_terms_raised", lambda model, *_: model):
        lmtools.build(folder / "text.txt", model, replace(SETTINGS, user_dict=test.list))
    row("As unseen words")
    lmtools.add(plain, test.list, model)
    row("`add`")


def time_against_prune(model, terms, output):
    def seconds(*arguments):
        return measure([*LMTOOLS, *arguments, "-o", output]).seconds

    ratios = [seconds("add", model, terms) / seconds("prune", model, "--threshold", "1e-8") for _ in range(3)]
    print(f"On {model.name}, `add` takes {statistics.median(ratios):.2f} of the time of `prune`")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text")
    parser.add_argument("other")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    folder = options.output.resolve()
    _, *tests = prepared(options.text, options.other, folder).items()
    for name, test in tests:
        report(name, test, folder)
    lmtools.build(options.text, folder / "whole.arpa", Settings(smoothing="kn"))
    for model in ("plain.arpa", "whole.arpa"):
        time_against_prune(folder / model, test.list, folder / "timed.arpa")


if __name__ == "__main__":
    main()
