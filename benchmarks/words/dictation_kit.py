"""Our pronunciations and phones beside those of Julius's dictation kit.

python -m benchmarks.words.dictation_kit lm.arpa DICTATION_KIT
"""

import argparse
import tempfile
import unicodedata
from collections import defaultdict
from pathlib import Path

import lmtools
from lmtools.export.phone_sets import with_positions

DICTIONARIES = {"plain": "model/lang_m/bccwj.60k.htkdic", "positional": "model/lang_m/bccwj.60k.pdp.htkdic"}
GMM_TRIPHONES = "model/phone_m/logicalTri"


def rows_of(dictionary):
    """Each line's word and phones, without the sentence's ends."""
    rows = [line.split("\t") for line in dictionary.read_text("utf-8").splitlines()]
    return [(row[0], tuple(row[-1].split())) for row in rows if row[0] not in ("<s>", "</s>")]


def exported_rows(model, **options):
    with tempfile.TemporaryDirectory() as folder:
        lmtools.export_julius(model, folder, **options)
        return rows_of(Path(folder, "words.dict"))


def by_word(rows):
    found = defaultdict(set)
    for word, phones in rows:
        found[word].add(" ".join(phones))
    return found


def print_agreement(our_rows, kit_rows):
    """A word agrees if the two have a pronunciation in common."""
    ours = by_word(our_rows)
    theirs = by_word(
        (unicodedata.normalize("NFKC", word.rpartition("+")[0]), phones) for word, phones in kit_rows
    )
    shared = [word for word in ours if word in theirs]
    differing = [word for word in shared if not ours[word] & theirs[word]]
    print(f"  {len(shared) - len(differing):,} of {len(shared):,} shared words agree")
    for word in differing:
        print(f"    {word}: {sorted(ours[word])}, the kit {sorted(theirs[word])}")


def phones_in(rows):
    return {phone for _, phones in rows for phone in phones}


def triphones_in(rows):
    threes = (three for _, phones in rows for three in zip(phones, phones[1:], phones[2:], strict=False))
    return {f"{left}-{centre}+{right}" for left, centre, right in threes}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("kit", type=Path)
    options = parser.parse_args()
    kit_rows = {phones: rows_of(options.kit / name) for phones, name in DICTIONARIES.items()}
    gmm_names = set((options.kit / GMM_TRIPHONES).read_text().split())

    pairs = list(zip(kit_rows["plain"], kit_rows["positional"], strict=True))
    same = sum(with_positions(plain) == positional for (_, plain), (_, positional) in pairs)
    print(f"Our positions turn {same:,} of the GMM dictionary's {len(pairs):,} lines into the DNN's")
    for phones, name in DICTIONARIES.items():
        for lexicon in (None, options.kit / name):
            print(f"--phones {phones}, --lexicon {lexicon}")
            rows = exported_rows(options.model, phones=phones, lexicon=lexicon)
            print_agreement(rows, kit_rows[phones])
            if phones == "plain":
                unknown = (phones_in(rows) | triphones_in(rows)) - gmm_names
                print(f"  Phones and triphones not in the GMM's list: {sorted(unknown)}")
            else:
                unknown = phones_in(rows) - phones_in(kit_rows[phones])
                print(f"  Phones not in the DNN's dictionary: {sorted(unknown)}")


if __name__ == "__main__":
    main()
