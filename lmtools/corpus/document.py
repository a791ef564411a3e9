"""The documents and marks that every reader yields."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from lmtools.corpus.text_file import Block


@dataclass(frozen=True, slots=True)
class Mark:
    """An item in a document's text that is not analysed as text: a pause, a filler or a ready-made word.

    A `long_pause` also ends a training sequence. A `written` mark counts as one number or noun, and keeps its `form`.
    """

    kind: Literal["pause", "long_pause", "filler", "word", "unknown", "written"]
    form: str = ""


PAUSE_MARK = Mark("pause")
LONG_PAUSE_MARK = Mark("long_pause")
UNKNOWN_MARK = Mark("unknown")
Part = str | Mark


@dataclass(frozen=True, slots=True)
class Document:
    """Text as it was written, with marks in their places. A line end in the text ends a sentence.

    A very long document arrives in pieces, and `continues` is true for all but the first.
    """

    parts: tuple[Part, ...]
    continues: bool = False

    @property
    def size(self) -> int:
        """The number of characters and marks."""
        return sum(
            len(part) if isinstance(part, str) else 1 + len(part.form) * (part.kind == "written")
            for part in self.parts
        )


@dataclass(frozen=True, slots=True)
class SplitDocument(Document):
    """A document whose spaces separate words that the analysis must keep. `tags` has any POS and readings given."""

    tags: tuple["TaggedWord", ...] = ()


class TaggedWord(NamedTuple):
    """A word from another morphological analyser. `reading` is its pronunciation."""

    surface: str
    pos: str = ""
    reading: str = ""


# The tokens format is already split into words, so it stays in blocks of bytes.
Passage = Document | Block
