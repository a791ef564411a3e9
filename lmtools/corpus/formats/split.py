"""Written Japanese that is already split into words, and still has its 、 and 。. The words are kept."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document, SplitDocument
from lmtools.corpus.formats import text, tokens
from lmtools.corpus.source import Source

_SEPARATE_PUNCTUATION = re.compile(r"(?<!\S)[、。，．](?!\S)")


def recognise(source: Source) -> bool:
    """Whether the text is split and its punctuation stands apart. If that touches words, spaces are only layout."""
    if (
        not tokens.is_split_japanese(source)
        or tokens.has_own_marks(source)
        or not tokens.is_punctuated(source)
    ):
        return False
    sample = "\n".join(source.sample_lines)
    return 2 * len(_SEPARATE_PUNCTUATION.findall(sample)) > len(tokens.PUNCTUATION.findall(sample))


def read(source: Source) -> Iterator[Document]:
    return (SplitDocument(document.parts, document.continues) for document in text.read(source))
