"""Aozora Bunko: 《ruby》, ［＃notes］, a key to those symbols between ruled lines, and a colophon from 底本： on."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import documents_of_lines
from lmtools.corpus.source import Source
from lmtools.corpus.written.cleaning import EDITOR_NOTES, KANJI, CleaningRule, cleaned, ruby_base
from lmtools.runtime.lazy_regex import lazy_regex

_RULED_LINE = re.compile(r"-{20,}\s*")
_KEY_HEADING = "テキスト中に現れる記号について"
_COLOPHON = re.compile(r"底本[：:・]|［＃本文終わり］")
_SIGN = lazy_regex(f"{_KEY_HEADING}|^底本[：:]|［＃|{KANJI}《[ぁ-ゖー]+》|｜[^｜《]+《", re.MULTILINE)
_MAX_CHARACTERS_PER_SIGN = 5000
_MARKUP = (
    *EDITOR_NOTES,
    CleaningRule("ruby", re.compile("(?:｜([^｜《》]*))?《[^《》]*》"), ("《",), ruby_base),
)


def recognise(source: Source) -> bool:
    if _KEY_HEADING in source.head[:2000]:
        return True
    signs = len(_SIGN.findall(source.sample)) if "《" in source.sample or "底本" in source.sample else 0
    return signs >= 2 and signs * _MAX_CHARACTERS_PER_SIGN > len(source.sample)


def _without_keys(source: Source, lines: list[str]) -> list[str]:
    """The lines without the key to symbols. Stories have ruled lines too, so a key must start with its heading."""
    kept = []
    in_key = False
    for number, line in enumerate(lines):
        is_rule = _RULED_LINE.fullmatch(line) is not None
        if in_key or (is_rule and _KEY_HEADING in "".join(lines[number : number + 3])):
            source.dropped.add("lines of the key to symbols", line)
            in_key = in_key != is_rule
        else:
            kept.append(line)
    return kept


def _without_colophons(source: Source, lines: list[str]) -> Iterator[str]:
    """The lines without colophons. In joined files, the next work starts after the line that names the volunteers."""
    in_colophon = False
    for line in lines:
        in_colophon = in_colophon or _COLOPHON.match(line) is not None
        if not in_colophon:
            yield line
        elif line.strip():
            source.dropped.add("lines of the colophon", line)
            in_colophon = "ボランティアの皆さんです" not in line


def read(source: Source) -> Iterator[Document]:
    lines = _without_colophons(source, _without_keys(source, source.whole_text().split("\n")))
    yield from documents_of_lines((cleaned(line, _MARKUP, source.dropped) for line in lines), source)
