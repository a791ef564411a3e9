"""Minutes as plain text. A speech starts with `○name`, and the stenographer's notes are not speech."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import one_document
from lmtools.corpus.source import Source

_SPEAKER = re.compile(r"[○◯][^\s。、]{1,40}(?:\u3000|(?<=[君員長臣人官氏ん）)])\s)")
_TITLED_SPEAKER = re.compile(
    r"^[○◯][^\s。、]{1,40}(?:君|委員|議員|長|大臣|人|官|さん)[）)]?[^\S\n]+\S", re.MULTILINE
)
_NOTE = re.compile(
    r"〔[^〔〕]{0,2000}〕|[（(](?:拍手|笑声|[^（）()\n]{0,200}(?:者あり|者多し))(?:、拍手)?[）)]"
)
_RULE_OR_CLOCK = re.compile(
    r"^[^\S\n]*(?:[―─—━◇]{2,}|(?:午[前後]|正午)[〇零一二三四五六七八九十時分]*(?:開議|開会|散会|休憩|再開|閉会|延会))[^\S\n]*$",
    re.MULTILINE,
)


def recognise(source: Source) -> bool:
    return _TITLED_SPEAKER.search(source.head) is not None


def speech_documents(source: Source, speech: str) -> Iterator[Document]:
    text = speech.replace("\r\n", "\n").lstrip()
    if speaker := _SPEAKER.match(text):
        text = text[speaker.end() :]
        source.dropped["speakers' names"] += 1
    for pattern, reason in (
        (_NOTE, "notes such as （拍手） and 〔…〕"),
        (_RULE_OR_CLOCK, "rules and times of day"),
    ):
        text, count = pattern.subn("", text)
        source.dropped.update({reason: count} if count else {})
    return one_document(text)


def read(source: Source) -> Iterator[Document]:
    speech: list[str] = []
    for _, line in source.lines():
        if _SPEAKER.match(line):
            yield from speech_documents(source, "\n".join(speech))
            speech = [line]
        elif speech:
            speech.append(line)
        elif line.strip():
            source.dropped["lines of front matter"] += 1
    yield from speech_documents(source, "\n".join(speech))
    if source.dropped["lines of front matter"]:
        source.notes.append(
            "lines before the first ○speaker are left out as front matter; --format text keeps them"
        )
