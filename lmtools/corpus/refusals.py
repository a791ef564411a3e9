"""Refusal of input that is not plain words, such as markup, tables or mojibake. `--format` skips these checks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from lmtools.corpus.document import Document, Passage
from lmtools.corpus.formats import tokens
from lmtools.corpus.normalise import HIRAGANA
from lmtools.corpus.source import Source
from lmtools.corpus.written.cleaning import HTML_TAG
from lmtools.runtime.lazy_regex import lazy_regex


@dataclass(frozen=True)
class _Signature:
    """A `kind` of file, known by a pattern that matches at least twice, and in at least `share` of the lines."""

    kind: str
    pattern: re.Pattern[str]
    share: float = 0.5

    def is_in(self, lines: list[str]) -> bool:
        matches = [len(self.pattern.findall(line)) for line in filter(self.pattern.search, lines)]
        return sum(matches) >= 2 and len(matches) >= self.share * len(lines)


_OPENINGS = {
    "<?xml": "XML of an unknown kind",
    "<!doctype": "HTML or XML",
    "\\data\\": "an ARPA model",
}
_HEADERS = (
    _Signature(
        "a CHAT transcript", re.compile(r"^(?:@(?:UTF8|Begin|Languages|Participants)|\*[A-Z0-9]+:\t)"), 0
    ),
    _Signature("a corpus with headers of its own", re.compile(r"^[@＠](?:[^\x00-\x7f]|\w+[:：])"), 0),
)
_TIME_CELL = r'"?[0-9:]+[.,][0-9]+"?[\t,;]'
_TWO_TIMES = re.compile(rf"(?:^|[\t,;]){_TIME_CELL}(?:[^\t,;]*[\t,;])??{_TIME_CELL}")
_WORD_AND_POS = lazy_regex(
    r"^(?:\S+\t){1,5}[一-鿿]{0,4}(?:詞|記号)(?:[-,\t]|$)|^(?:\S+ ){3}[一-鿿]{1,3}詞 \d"
)
_TEXT_AND_READING = lazy_regex(
    r"^[^一-鿿]*[一-鿿].*[,\t|][ぁ-ゖァ-ヺー、。？！ ]{8,}$|[ぁ-ヺ一-鿿。？！][,\t|] ?[ァ-ヺー、。？！ ]{2,}$"
    # After an id, even a short cell of hiragana is a reading.
    r"|^[!-~]+([,\t|])[^,\t|]*[ぁ-ヺ一-鿿][^,\t|]*\1 ?[ぁ-ゖァ-ヺー、。？！ ]{2,}$"
)
_COUNT_CELL = r"""["']?[0-9][0-9.,e+-]*["']?\s*$"""
_WITH_COUNT = re.compile(
    rf"\t[0-9.e+-]+\s*$|^(?:\S+ ){{1,6}}[0-9]+\s*$|^ +[0-9]+ [^。]+$|^[^。]+[,;|\t] ?{_COUNT_CELL}"
)
_COUNTS = "a list of counts"
_LRC = "lyrics in LRC"
_REMEDIES = {
    _COUNTS: "`count` and `build` take SRILM's with --format srilm; otherwise ",
    _LRC: "if it is speech, give --format stamped; otherwise ",
}
_MARKUP = (
    _Signature(
        "a table of times that no reader knows",
        _TWO_TIMES,
    ),
    _Signature(_LRC, re.compile(r"^\[[0-9]+:[0-9]{2}\.[0-9]+\]\S")),
    _Signature("subtitles that no reader knows", re.compile(r"\d *--> *\d"), 0.2),
    _Signature("JSON with something else before it", re.compile(r'"\w+": ?["\[{0-9]')),
    _Signature("HTML or XML", re.compile(rf"{HTML_TAG}|</(?!s>)[A-Za-z][\w:-]*>"), 0.3),
    _Signature("wiki markup", re.compile(r"\[\[[^\]]+\]\]|\{\{[^}]|^==.+==$|'''"), 0.15),
    _Signature(
        "an analyser's output, a word to a line",
        _WORD_AND_POS,
    ),
    _Signature(_COUNTS, _WITH_COUNT, 0.8),
    _Signature("sentences with their readings", _TEXT_AND_READING, 0.8),
)

_NUMBER = re.compile(r"[\d\W_]*\d[\d\W_]*")
_KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
_KANJI = re.compile("[一-鿿]")
_CHINESE_WORD = re.compile("[的了是在们們这這个個我和有]")
# What kana become when UTF-8 is read as Shift_JIS or Latin-1, or Shift_JIS as Latin-1; and lost characters.
_MOJIBAKE = re.compile("[縺繧繝\ufffd]|ã[^\x00-\x7f]|[‚\x82][^\x00-\x7f]")
_SENTENCE_LONG = re.compile(r"[ぁ-ゖァ-ヺ一-鿿ー、。]{20,}|[^\s\x00-\x7f]{40,}")
_SAMPLE_CHARACTERS = 20_000


def _is_mostly_numbers(text: str) -> bool:
    """Whether numbers make up most of the text. Numbers in a line with hiragana are prose, and do not count."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n")
    fields = [field for line in lines if not HIRAGANA.search(line) for field in re.split(r"[\s,;]+", line)]
    numbers = [field for field in fields if _NUMBER.fullmatch(field)]
    return len(numbers) >= 3 and 2 * len("".join(numbers)) > len("".join("".join(lines).split()))


def _is_mojibake(text: str) -> bool:
    text = text[:_SAMPLE_CHARACTERS]
    matches = len(_MOJIBAKE.findall(text))
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return matches >= 3 and matches > 0.1 * beyond_ascii


def _is_chinese(text: str) -> bool:
    text = text[:_SAMPLE_CHARACTERS]
    if next(islice(_KANA.finditer(text), len(text) // 50, None), None):
        return False
    kanji = len(_KANJI.findall(text))
    return kanji >= 20 and len(_KANA.findall(text)) < 0.02 * kanji < len(_CHINESE_WORD.findall(text))


def has_sentences_for_words(text: str) -> bool:
    unsplit = sum(map(len, _SENTENCE_LONG.findall(text)))
    return unsplit > 0.2 * len("".join(text.split()))


_Fault = tuple[Callable[[str], bool], str]
_NO_WORDS: tuple[_Fault, ...] = (
    (_is_mojibake, "holds mojibake from a conversion with the wrong encoding; convert the original again"),
    (_is_mostly_numbers, "holds mostly digits; give a file or a --field with text"),
)
_FAULTS_OF_TOKENS = (
    *_NO_WORDS,
    (has_sentences_for_words, "has words as long as sentences; split every line"),
)
_FAULTS_OF_TEXT = (*_NO_WORDS, (_is_chinese, "has no kana, and seems to be Chinese; split it into words"))


def _refuse_faults(source: Source, text: str, format_name: str) -> None:
    for has_fault, message in _FAULTS_OF_TOKENS if format_name == "tokens" else _FAULTS_OF_TEXT:
        if has_fault(text):
            raise source.error(None, f"{message}, or read it as it is with --format {format_name}")


def markup_in(source: Source) -> str | None:
    """A description of the markup or other structure that the file seems to have, or None if it is plain text."""
    opening = source.head.lstrip()[:20].lower()
    kinds = [kind for start, kind in _OPENINGS.items() if opening.startswith(start)]
    kinds += [markup.kind for markup in _HEADERS if markup.is_in(source.first_lines(10))]
    kinds += [markup.kind for markup in _MARKUP if markup.is_in(source.sample_lines)]
    return kinds[0] if kinds else None


def refuse_unless_plain(source: Source, format_name: str) -> None:
    """Raises LmtoolsError if a file that would be read as plain text or tokens is something else."""
    kind = markup_in(source)
    # Tokens with <sp> or +F were prepared as training text, whatever their words look like.
    is_exempt = format_name == "tokens" and kind != _COUNTS and tokens.has_own_marks(source)
    if kind and not is_exempt:
        override = "tokens" if format_name == "tokens" else "text"
        remedy = f"save its text in a form of docs/reference/inputs.md, or read it as it is with --format {override}"
        raise source.error(1, f"looks like {kind}; {_REMEDIES.get(kind, '')}{remedy}")
    # Take every few lines, so that the checked text comes from all over the file.
    stride = 1 + sum(map(len, source.sample_lines)) // _SAMPLE_CHARACTERS
    _refuse_faults(source, "\n".join(source.sample_lines[::stride]), format_name)


def checked_passages(source: Source, passages: Iterator[Passage], format_name: str) -> Iterator[Passage]:
    """Yield the passages of a structured format, and raise LmtoolsError if their start cannot be Japanese text."""
    texts: list[str] = []
    size = 0
    for passage in passages:
        yield passage
        if isinstance(passage, Document):
            texts.append(
                "".join(part if isinstance(part, str) else f" {part.form} " for part in passage.parts)
            )
            size += passage.size
        if size >= _SAMPLE_CHARACTERS:
            break
    _refuse_faults(source, "\n".join(texts), format_name)
    yield from passages
