"""Records of a table or of JSON Lines as documents. Their text may be written, or a tagged transcript."""

import re
from collections.abc import Iterable, Iterator

from lmtools.corpus.containers.json_values import unescaped
from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import one_document
from lmtools.corpus.formats.transcript import has_marks
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import TagParser

# The keys and columns in which the text is looked for without --field.
TEXT_FIELDS = (
    "text", "speech", "transcript", "transcription", "utterance", "sentence", "content", "body", "word",
    "本文", "発言", "発話", "テキスト",
)  # fmt: skip
_CELL = re.compile(r'[^"\t,]+')


def is_spoken(source: Source) -> bool:
    # Only the strings with Japanese count, if there are any. JSON may spell them in escapes.
    strings = [unescaped(cell) for line in source.sample_lines for cell in _CELL.findall(line)]
    return has_marks(list(filter(JAPANESE.search, strings)) or strings)


def record_documents(source: Source, texts: Iterable[tuple[int | None, str]]) -> Iterator[Document]:
    """A document for each record, given as its line number and text. Tags are parsed if the file is a transcript."""
    parser = TagParser(source) if is_spoken(source) else None
    for line, raw in texts:
        text = raw.replace("\r\n", "\n").replace("\r", "\n")
        if not text.strip():
            source.dropped.add("records without text")
        elif parser:
            parser.feed(text, line)
            yield Document(parser.finish())
        else:
            yield from one_document(text, source)
