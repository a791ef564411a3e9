"""Minutes of the Diet and of local assemblies as plain text. `○name`, `◆name` or `◎name` starts a speech."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import one_document
from lmtools.corpus.source import Source
from lmtools.corpus.written.cleaning import CleaningRule, cleaned, whole_line
from lmtools.corpus.written.line_labels import TITLE
from lmtools.corpus.written.wrapping import unwrapped_lines
from lmtools.runtime.lazy_regex import lazy_regex

_SPACE = r"[^\S\n]"
_MARK = rf"{_SPACE}*[○◯〇◆◎●]{_SPACE}?"
_WORD = r"[^\s。、「」]"
_IN_BRACKETS = r"[（(][^（）()。\n]{1,30}[）)]"
_NAME_PART = rf"(?:{_WORD}{{1,12}}{_SPACE}+)"
_NO_HIRAGANA = r"[^ぁ-ゖ。、\n]"
# The patterns of a name with a title, each under an example. The first that matches is taken.
_TITLED_NAMES = {
    "議長（甲野　一郎）": rf"{_NAME_PART}{{0,2}}?{_WORD}{{0,30}}(?:{TITLE}|\d番|[者監査])(?:{_SPACE}?{_IN_BRACKETS})+",
    "（甲野一郎君）": rf"{_WORD}{{0,30}}[（(][^（）()。\n]{{1,20}}(?:{TITLE})[）)]",
    "議長　甲野一郎, alone": rf"{_NO_HIRAGANA}{{0,20}}(?:{TITLE}){_NO_HIRAGANA}{{0,15}}$",
    "議長　甲野一郎君": rf"{_NAME_PART}{{1,3}}{_WORD}{{0,12}}(?:{TITLE})(?={_SPACE})",
    "甲野委員": rf"{_NAME_PART}{{0,3}}?{_WORD}{{0,40}}(?:{TITLE})(?=\s|$|[：:])",
}
_TITLED = lazy_regex(rf"{_MARK}(?:{'|'.join(_TITLED_NAMES.values())})(?:{_SPACE}*登壇(?!\S))?", re.MULTILINE)
# Once a file is known to be minutes, a name needs no title.
_UNTITLED = re.compile(rf"{_SPACE}*[○◯◆◎](?:{_WORD}{{1,40}}\u3000|{_NO_HIRAGANA}{{1,20}}$)", re.MULTILINE)
_MARKED_LINE = re.compile(_MARK)
_LIST_HEADING = re.compile(
    rf"{_MARK}{_WORD}{{0,20}}(?:[出欠]{_SPACE}*席|議事日程|に付した){_WORD}{{0,20}}\s*(?:{_IN_BRACKETS})?\s*$"
)

_EVENT = "者あり|者多し|者なし|声あり|登壇|降壇|退席|着席|退場|入場|起立|挙手|拍手|笑声|朗読|黙[禱祷]"
_REMARK = rf"笑い?|[^（）()［］\n]{{0,200}}(?:{_EVENT})(?:全員|多数|少数)?"
_NOTE = rf"〔[^〔〕]{{0,2000}}〕|[（(［\[](?:{_REMARK})[）)］\]]"
_RULED_LINE = rf"(?:[―─—━－＝=＊*◇～-]{_SPACE}*){{2,}}(?:[○◯◇]{_SPACE}*(?:[―─—━－＝=～-]{_SPACE}*)+)?"
_NUMERAL = r"[\d〇零一二三四五六七八九十]+"
_CLOCK = (
    rf"(?:正午|(?:午[前後])?{_SPACE}*{_NUMERAL}{_SPACE}*(?:時(?:{_SPACE}*{_NUMERAL}{_SPACE}*分)?|[:：]\d\d))"
)
_PROCEEDING = rf"(?:[開散閉延]{_SPACE}*[議会]|休{_SPACE}*憩|再{_SPACE}*開)"
_CLOCK_LINE = rf"[（(]?(?:{_PROCEEDING}{_SPACE}*[（(]?)?{_CLOCK}(?:{_SPACE}*{_PROCEEDING})?[）)]?"
_NOT_SPEECH = (
    CleaningRule("notes such as （拍手） and 〔…〕", re.compile(_NOTE), ("〔", "（", "(", "［", "[")),
    CleaningRule("rules and times of day", whole_line(f"{_RULED_LINE}|{_CLOCK_LINE}")),
    CleaningRule("agenda items, △…", whole_line(r"△(?![\d〇一二三四五六七八九]).*"), ("△",)),
)


def recognise(source: Source) -> bool:
    """Whether most lines that start with ○ or the like name a speaker, and most sentences follow the first such."""
    lines = source.sample_lines
    marked = [number for number, line in enumerate(lines) if _MARKED_LINE.match(line)]
    speeches = [number for number in marked if _TITLED.match(lines[number])]
    if not speeches or 2 * len(speeches) < len(marked):
        return False
    sentences = [line.count("。") for line in lines]
    return sum(sentences[speeches[0] :]) >= sum(sentences[: speeches[0]])


def _speaker(text: str) -> re.Match[str] | None:
    return _MARKED_LINE.match(text) and (_TITLED.match(text) or _UNTITLED.match(text))


def speech_documents(source: Source, speech: str) -> Iterator[Document]:
    """One speech as a document, without the speaker's name and the stenographer's notes."""
    text = speech.replace("\r\n", "\n").lstrip()
    speaker = _speaker(text)
    if speaker:
        text = text[speaker.end() :]
        source.dropped.add("speakers' names", speaker[0])
    return one_document(cleaned(text, _NOT_SPEECH, source.dropped), source)


def read(source: Source) -> Iterator[Document]:
    speech: list[str] = []
    for line in unwrapped_lines(source, _speaker):
        if _LIST_HEADING.match(line) or _speaker(line):
            yield from speech_documents(source, "\n".join(speech))
            speech = [] if _LIST_HEADING.match(line) else [line]
        elif speech:
            speech.append(line)
        elif line.strip():
            source.dropped.add("lines of front matter", line)
    yield from speech_documents(source, "\n".join(speech))
    if source.dropped.items["lines of front matter"]:
        source.notes.append(
            "lines before the first ○speaker are left out as front matter; --format text keeps them"
        )
