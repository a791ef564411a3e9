"""Written sentences to a model's words and back: python -m benchmarks.words.captions TEXT...

Commas and sentence ends are given to `tidy` as pauses. Even paragraphs were looked at to make its rules,
and odd ones are the test.
"""

import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from rapidfuzz.distance import Levenshtein

import lmtools
from benchmarks.common.measure import print_header, print_row
from benchmarks.speed.documents import prose_in
from lmtools import Settings, Text

AS_WRITTEN = Settings(format="text", pauses="comma", fillers="none", no_cache=True)


def there_and_back(paragraphs, folder):
    text = Text("\n\n".join(paragraphs))
    lmtools.build(text, folder / "lm.arpa", replace(AS_WRITTEN, vocab_size=0))
    lmtools.annotate(text, folder / "words", AS_WRITTEN)
    lines = (folder / "words").read_text("utf-8").splitlines()
    results = Text(f"u{number} {line}" for number, line in enumerate(lines))
    joined = [line.replace("<sp>", "").replace(" ", "") for line in lines]
    return joined, list(lmtools.tidy(results, lm=folder / "lm.arpa").texts.values())


def difference(paragraphs, texts, unsaid="(?!)"):
    pairs = [
        (re.sub(unsaid, "", own), re.sub(unsaid, "", text))
        for own, text in zip(paragraphs, texts, strict=True)
    ]
    return f"{sum(Levenshtein.distance(*pair) for pair in pairs) / sum(len(own) for own, _ in pairs):.2%}"


def paragraphs_of(path):
    lines = prose_in(path).split("\n")
    return [
        line for line in lines if line.endswith("。") and "<unk>" not in line and re.search("[ぁ-ゖ]", line)
    ]


if __name__ == "__main__":
    print_header(
        "Text", "Characters", "Words only joined", "`tidy`", "`tidy`, without brackets, quotes and dots"
    )
    for path in sys.argv[1:]:
        paragraphs = paragraphs_of(path)[1::2]
        with tempfile.TemporaryDirectory() as name:
            joined, tidied = there_and_back(paragraphs, Path(name))
        figures = [difference(paragraphs, texts) for texts in (joined, tidied)]
        print_row(
            path,
            sum(map(len, paragraphs)),
            *figures,
            difference(paragraphs, tidied, r"[「」『』（）()“”\"・\s]"),
        )
