"""Whether any letter of the normalised text is missing from the words: python -m benchmarks.words.letters PATH..."""

import sys
from collections import Counter

import numpy as np

from lmtools.corpus.document import Document
from lmtools.corpus.normalise import normalise
from lmtools.corpus.source import DETECT_ALL
from lmtools.inputs.files import input_files
from lmtools.morphology.from_documents import analyse_documents
from lmtools.pipeline.sharding import ShardReader


def letters(text):
    return "".join(filter(str.isalnum, text))


def lost_letters(path):
    """The number of letters, and those that the words lack."""
    total = 0
    lost = Counter()
    for shard in ShardReader(input_files(path), DETECT_ALL).shards(lambda done: None):
        documents = [passage for passage in shard.passages if isinstance(passage, Document)]
        parts = [part for document in documents for part in document.parts]
        expected = Counter("".join(normalise(part) if isinstance(part, str) else part.form for part in parts))
        total += sum(count for character, count in expected.items() if character.isalnum())
        words = analyse_documents(documents)
        for number, count in enumerate(np.bincount(words.ids).tolist()[1:], 1):
            for character in words.entries[number].surface:
                expected[character] -= count
        lost.update({character: count for character, count in (+expected).items() if character.isalnum()})
    return total, lost


if __name__ == "__main__":
    for path in sys.argv[1:]:
        total, lost = lost_letters(path)
        print(f"{path}: {lost.total():,} of {total:,} letters are lost {lost.most_common(10)}")
