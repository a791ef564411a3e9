"""Minutes as plain text. A speech starts with `○name`, and the stenographer's notes are not speech."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import one_document
from lmtools.corpus.source import Source

_NAME = r"[○◯][^\s。、]{1,40}"
_TITLE = "(?:君|委員|議員|長|大臣|人|官|さん)"
_AFTER_TITLE = "(?<=[君員長臣人官氏ん）)])"
_SPACE = r"[^\S\n]"
_SPEAKER = re.compile(rf"{_NAME}(?:\u3000|{_AFTER_TITLE}\s)")
_TITLED_SPEAKER = re.compile(rf"^{_NAME}{_TITLE}[）)]?{_SPACE}+\S", re.MULTILINE)

_STAGE_DIRECTION = "〔[^〔〕]{0,2000}〕"
_HECKLING = r"[^（）()\n]{0,200}(?:者あり|者多し)"
_NOTE = re.compile(f"{_STAGE_DIRECTION}|[（(](?:拍手|笑声|{_HECKLING})(?:、拍手)?[）)]")

_RULE = "[―─—━◇]{2,}"
_CLOCK = "(?:午[前後]|正午)[〇零一二三四五六七八九十時分]*"
_PROCEEDING = "(?:開議|開会|散会|休憩|再開|閉会|延会)"
_RULE_OR_CLOCK = re.compile(f"^{_SPACE}*(?:{_RULE}|{_CLOCK}{_PROCEEDING}){_SPACE}*$", re.MULTILINE)

_NOT_SPEECH = {"notes such as （拍手） and 〔…〕": _NOTE, "rules and times of day": _RULE_OR_CLOCK}


def recognise(source: Source) -> bool:
    return _TITLED_SPEAKER.search(source.head) is not None


def speech_documents(source: Source, speech: str) -> Iterator[Document]:
    """One speech as a document, without the speaker's name and the stenographer's notes."""
    text = speech.replace("\r\n", "\n").lstrip()
    speaker = _SPEAKER.match(text)
    if speaker:
        text = text[speaker.end() :]
        source.dropped["speakers' names"] += 1
    for reason, pattern in _NOT_SPEECH.items():
        text, count = pattern.subn("", text)
        if count:
            source.dropped[reason] += count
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
