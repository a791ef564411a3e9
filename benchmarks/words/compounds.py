"""How much of a book's own index `terms --compounds` finds: python -m benchmarks.words.compounds BOOK INDEX

BOOK is a file or folder without its index, and INDEX has an entry on each line. The entries that count are those
in Japanese letters that the analyser splits, and that the book has three times or more.
"""

import argparse
import io
import re
from pathlib import Path

import lmtools
from benchmarks.common.measure import print_header, print_row
from lmtools.morphology.mecab import words_of

LINES = 300


def counted_entries(book, index):
    tokens = io.StringIO()
    lmtools.annotate(book, tokens, lmtools.Settings(pauses="none", fillers="none"))
    text = tokens.getvalue().replace(" ", "")
    entries = set(re.findall("(?m)^[ぁ-ヺー一-鿿々]+$", index.read_text("utf-8")))
    return {entry for entry in entries if len(words_of(entry)) > 1 and text.count(entry) >= 3}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path)
    parser.add_argument("index", type=Path)
    options = parser.parse_args()
    entries, listed = counted_entries(options.book, options.index), io.StringIO()
    lmtools.terms(options.book, listed, compounds=True)
    found = entries & {line.split("\t")[0] for line in listed.getvalue().splitlines()[:LINES]}
    print_header("Entries", f"Among the first {LINES} lines", "Missed")
    print_row(
        len(entries), f"{len(found)} ({len(found) / len(entries):.0%})", " ".join(sorted(entries - found))
    )


if __name__ == "__main__":
    main()
