"""Reading timed phones: a table, HTK labels, a TextGrid or CTM."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

from lmtools.corpus.containers.tables import Header, find_header, require_header, table_rows
from lmtools.corpus.formats import ctm, textgrid
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment, parse_seconds
from lmtools.errors import input_error
from lmtools.inputs.files import Inputs, as_input_list, expand_paths
from lmtools.rescoring.durations.phone_set import PHONE_IDS, SILENCE, UnknownPhoneError
from lmtools.rescoring.durations.phone_table import LONGEST_PHONE, PhoneTable, PhoneTableBuilder, join_tables
from lmtools.rescoring.durations.word_alignment import words_from_text
from lmtools.rescoring.nbest.hypothesis import NO_WORD_INDEX, places_after_gaps, spans_of, words_by_time
from lmtools.rescoring.parts_of_speech import POS_IDS, pos_ids
from lmtools.runtime.progress import track
from lmtools.runtime.sources import Input

_HTK_UNITS = 1e7
_LABEL_LINE = re.compile(r"\s*[0-9.]+\s+[0-9.]+\s+\S+.*")


class _Row(NamedTuple):
    """One timed phone of any input format. A new word starts wherever `word`, `pos` or `word_number` changes."""

    speaker: str
    utterance: str
    line: int | None
    start: float
    end: float
    phone: str
    word: str = ""
    pos: str = ""
    word_number: int = 0


_utterance_of = attrgetter("speaker", "utterance")
_word_of = attrgetter("word", "pos", "word_number")


def _table_rows(source: Source, header: Header) -> Iterator[_Row]:
    columns = [header.find(name) for name in ("speaker", "utt", "start", "end", "phone", "word", "pos")]
    # A column that is missing reads the empty cell that is added to each row.
    pick = itemgetter(*(-1 if column is None else column for column in columns))
    for line, cells in table_rows(source, header):
        speaker, utterance, start, end, phone, word, pos = pick([*cells, ""])
        try:
            times = float(start), float(end)
        except ValueError:
            times = parse_seconds(source, start, line), parse_seconds(source, end, line)
        yield _Row(speaker, utterance, line, *times, phone, word, pos)


def _stem(source: Source) -> str:
    return os.path.splitext(source.name)[0]


def _label_rows(source: Source) -> Iterator[_Row]:
    """The phones of a label file. HTK counts in 100 ns, and Julius's segmentation kit in seconds with a point."""
    first_times = [time for line in source.first_lines(5) for time in line.split()[:2]]
    scale = 1 if any("." in time for time in first_times) else _HTK_UNITS
    for line, text in source.lines():
        fields = text.split()
        if not fields:
            continue
        if len(fields) < 3:
            raise source.error(line, "expected a start time, an end time and a phone on this line")
        start, end = (parse_seconds(source, time, line) / scale for time in fields[:2])
        yield _Row("", _stem(source), line, start, end, fields[2])


def _ctm_rows(source: Source) -> Iterator[_Row]:
    for phone in ctm.segments(source):
        yield _Row("", phone.recording, phone.line, phone.start, phone.end, phone.text)


def _phone_tiers(source: Source, tiers: Mapping[str, list[Segment]]) -> list[str]:
    names = [name for name in tiers if re.search("(?i)phone(me)?s?$|音素$", name)]
    if names:
        return names
    if len(tiers) == 1:
        return list(tiers)
    raise source.error(None, f"has no tier named phones, only {', '.join(tiers) or 'none'}; rename one")


def _timed_words(tiers: Mapping[str, list[Segment]], speaker: str) -> list[Segment]:
    for name, tier in tiers.items():
        if re.fullmatch(rf"(?i){re.escape(speaker)}( - )?(words?|単語)", name):
            return [word for word in tier if word.text.strip()]
    return []


def _textgrid_rows(source: Source) -> Iterator[_Row]:
    tiers = textgrid.read_tiers(source)
    utterance = _stem(source)
    for name in _phone_tiers(source, tiers):
        speaker = name.rpartition(" - ")[0]
        phones = tiers[name]
        words = _timed_words(tiers, speaker)
        numbers = words_by_time(spans_of(phones), spans_of(words))
        for phone, number in zip(phones, numbers, strict=True):
            label = phone.text.strip()
            word = "" if number == NO_WORD_INDEX else words[number].text.strip()
            yield _Row(
                speaker, utterance, phone.line, phone.start, phone.end, label, word, word_number=number
            )


def _is_labels(source: Source) -> bool:
    lines = [line for line in source.sample.split("\n") if line.strip()]
    return 2 * sum(_LABEL_LINE.fullmatch(line) is not None for line in lines) >= len(lines)


def _rows(source: Source) -> tuple[Iterable[_Row], str]:
    """The phones of a file, and the name of its format."""
    if textgrid.recognise(source):
        return _textgrid_rows(source), "textgrid"
    if not find_header(source, lambda header: header.find("phone") is not None):
        if ctm.recognise(source):
            return _ctm_rows(source), "ctm"
        if _is_labels(source):
            return _label_rows(source), "labels"
    return _table_rows(source, require_header(source, ("utt", "start", "end", "phone"))), "table"


def _parts_of_speech(word_starts: list[_Row]) -> list[int]:
    if all(row.pos for row in word_starts):
        return POS_IDS.each(row.pos for row in word_starts)
    return pos_ids([f"{row.word}+{row.pos}" if row.pos else row.word for row in word_starts])


def _add_utterance(builder: PhoneTableBuilder, source: Source, rows: list[_Row], text: str | None) -> None:
    phones: list[int] = []
    lengths: list[float] = []
    words: list[int] = []
    word_starts: list[_Row] = []
    last = None
    rows = sorted(rows, key=attrgetter("start"))
    for row in rows:
        if not 0 <= row.end - row.start < LONGEST_PHONE:
            raise source.error(row.line, "the phone ends before it starts, or its times are not in seconds")
        try:
            phones.append(PHONE_IDS[row.phone])
        except UnknownPhoneError as error:
            raise source.error(row.line, str(error)) from None
        if row.word and not (last and _word_of(last) == _word_of(row)):
            word_starts.append(row)
        lengths.append(row.end - row.start)
        words.append(len(word_starts) - 1 if row.word else NO_WORD_INDEX)
        last = row
    if text is not None:
        words, pos = words_from_text(text, phones)
    else:
        pos = _parts_of_speech(word_starts)
    after_gaps = places_after_gaps([(row.start, row.end) for row in rows])
    builder.add(rows[0].utterance, rows[0].speaker, phones, lengths, words, pos, after_gaps)


def _read_one(path: Input, texts: Mapping[str, str] | None, formats: list[str]) -> PhoneTable:
    builder = PhoneTableBuilder()
    for file in expand_paths([path]):
        with Source(file) as source:
            all_rows, format_name = _rows(source)
            formats.append(format_name)
            utterances = groupby(all_rows, _utterance_of)
            for (_, name), group in track(utterances, "Reading utterances"):
                rows = list(group)
                if texts is not None and name not in texts:
                    example = next(iter(texts))
                    raise source.error(rows[0].line, f"--text has no {name}; its ids look like {example}")
                _add_utterance(builder, source, rows, texts[name] if texts else None)
    table = builder.finish()
    if (table.phones == SILENCE).all():
        raise input_error(path, None, "holds no phones but silence")
    return table


def read_timed_phones(
    inputs: Inputs, texts: Mapping[str, str] | None = None, formats: list[str] | None = None
) -> PhoneTable:
    """Read timed phones, detecting each file's format and appending its name to `formats`. Doubled vowels are kept.

    With `texts`, each utterance's words and their POS are taken from its sentence in `texts`.
    """
    formats = [] if formats is None else formats
    return join_tables([_read_one(path, texts, formats) for path in as_input_list(inputs)])
