"""What the lexicon can say: python -m benchmarks.words.sayable JSUT_PHONEME_JSONL [BOOK...]

JSUT's sentences as they were read, the Latin words of latin_words.txt, and the Latin tokens of each book.
The first file is in GitHub's o24s/japanese-g2p-benchmark, and has the texts that jsut-label's phones belong to.
"""

import json
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import lmtools
from lmtools import Settings, Text
from lmtools.corpus.spelling.latin import LATIN
from lmtools.export import guessing
from lmtools.morphology.phones import kana_phones
from lmtools.ngram.readings import read_readings

PLAIN = Settings(pauses="none", fillers="none", vocab_size=0, order=2, no_cache=True)


def sound(phones):
    """えい passes for ええ, and おう for おお."""
    text = re.sub("(.):", r"\1 \1", " ".join(phones))
    return re.sub("o( [ou])+|e( [ei])+", lambda run: " ".join(run[0][0] * len(run[0].split())), text).split()


def exported(text, folder, **options):
    lmtools.build(text, folder / "lm.arpa", PLAIN)
    result = lmtools.export_kaldi(folder / "lm.arpa", folder / "kaldi", **options)
    lexicon = defaultdict(list)
    for word, *phones in map(str.split, (folder / "kaldi/dict/lexicon.txt").read_text("utf-8").splitlines()):
        lexicon[word].append(phones)
    return lexicon, result.pronunciations / result.words, lmtools.Model(folder / "lm.arpa")


def can_say(words, lexicon, said):
    wanted = sound([{"dy": "d", "v": "b", "ty": "ch"}.get(phone, phone) for phone in said])
    starts = {()}
    for word in words:
        longer = {(*start, *phones): sound([*start, *phones]) for start in starts for phones in lexicon[word]}
        starts = {start for start, own in longer.items() if own == wanted[: len(own)]}
    return wanted in map(sound, starts)


def unsayable(rows, folder, **options):
    """Each row is a text and the ways to say it. Also gives the readings for each word."""
    lexicon, size, model = exported(Text(text for text, *_ in rows), folder, **options)
    words = ([word for word in model.tokenize(text) if word != "<sp>"] for text, *_ in rows)
    pairs = zip(words, rows, strict=True)
    return [row for own, row in pairs if not any(can_say(own, lexicon, said) for said in row[1:])], size


def report(name, rows, folder, **options):
    missed, size = unsayable(rows, folder, **options)
    print(f"{name}: {1 - len(missed) / len(rows):.1%} of {len(rows):,}, with {size:.2f} readings a word")


def jsut_rows(path):
    def phones(labels):
        return [
            "q" if label == "cl" else label if label == "N" else label.lower()
            for label in labels
            if label != "pau"
        ]

    return [
        (row["text"], phones(row["phonemes"]))
        for row in map(json.loads, Path(path).read_text("utf-8").splitlines())
    ]


def latin_rows():
    lines = Path(__file__).with_name("latin_words.txt").read_text("utf-8").splitlines()[1:]
    return [
        (f"{word}です", *(kana_phones(f"{kana}デス") for kana in readings))
        for word, *readings in map(str.split, lines)
    ]


def report_book(book, folder):
    lexicon, _, _ = exported(book, folder)
    counts = {word: sum(forms.counts.values()) for word, forms in read_readings(folder / "lm.arpa").items()}
    latin = {word: count for word, count in counts.items() if LATIN.search(word)}
    unread = sum(count for word, count in latin.items() if lexicon[word] == [["spn"]])
    print(
        f"{book}: {unread / sum(latin.values()):.2%} of {sum(latin.values()):,.0f} Latin tokens have no reading"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report("JSUT, without extra readings", jsut_rows(sys.argv[1]), folder, extra_readings=False)
        report("JSUT", jsut_rows(sys.argv[1]), folder)
        # The bundled names and the list have the same author.
        with patch.object(guessing, "irregular_names", dict):
            report("Latin words for tuning, without the bundled names", latin_rows()[0::2], folder)
            report("Latin words for the test, without the bundled names", latin_rows()[1::2], folder)
        for book in sys.argv[2:]:
            report_book(book, folder)
