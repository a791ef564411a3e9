"""Reading timed phones: a table, HTK labels, a TextGrid or CTM."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from lmtools.corpus.formats import ctm, textgrid
from lmtools.corpus.inputs import Inputs, expand_paths
from lmtools.corpus.source import Source
from lmtools.corpus.tables import Header, find_header, require_header, table_rows
from lmtools.corpus.timed import seconds
from lmtools.errors import input_error
from lmtools.rescoring.durations.phone_table import PhoneTable, PhoneTableBuilder, join_tables
from lmtools.rescoring.durations.word_alignment import words_from_text
from lmtools.rescoring.inventory import PHONE_IDS, POS_IDS, SILENCE, UnknownPhoneError, pos_ids
from lmtools.rescoring.nbest.hypothesis import NO_WORD, words_by_time
from lmtools.runtime.files import PathLike
from lmtools.runtime.progress import track

_HTK_UNITS = 1e7
_LABEL_LINE = re.compile(r"\s*[0-9.]+\s+[0-9.]+\s+\S+.*")
# A longer gap between two phones is a silence that the aligner left out.
_LONGEST_GAP = 0.02
_LONGEST_PHONE = 1e5


class _Row(NamedTuple):
    """A new word starts wherever `word`, `pos` or `word_number` changes."""

    speaker: str
    utterance: str
    line: int | None
    start: float
    end: float
    phone: str
    word: str = ""
    pos: str = ""
    word_number: int = 0


def _table_rows(source: Source, header: Header) -> Iterator[_Row]:
    columns = [header.find(name) for name in ("speaker", "utt", "start", "end", "phone", "word", "pos")]
    places = [-1 if column is None else column for column in columns]
    for line, cells in table_rows(source, header):
        speaker, utterance, start, end, phone, word, pos = map([*cells, ""].__getitem__, places)
        try:
            times = float(start), float(end)
        except ValueError:
            times = seconds(source, start, line), seconds(source, end, line)
        yield _Row(speaker, utterance, line, *times, phone, word, pos)


def _stem(source: Source) -> str:
    return os.path.splitext(source.name)[0]


def _label_rows(source: Source) -> Iterator[_Row]:
    """HTK counts in steps of 100 ns. Julius's segmentation kit writes seconds, with a point."""
    scale = 1 if any("." in "".join(line.split()[:2]) for line in source.first_lines(5)) else _HTK_UNITS
    for line, text in source.lines():
        if fields := text.split():
            if len(fields) < 3:
                raise source.error(line, "a start, an end and a phone should stand here")
            start, end = (seconds(source, time, line) / scale for time in fields[:2])
            yield _Row("", _stem(source), line, start, end, fields[2])


def _textgrid_rows(source: Source) -> Iterator[_Row]:
    tiers = textgrid.read_tiers(source)
    names = [name for name in tiers if re.search("(?i)phone(me)?s?$|音素$", name)] or [*tiers][
        : len(tiers) == 1
    ]
    if not names:
        raise source.error(None, f"has no tier named phones, only {', '.join(tiers) or 'none'}; rename one")
    for name in names:
        speaker = name.rpartition(" - ")[0]
        word_tiers = (
            tier
            for key, tier in tiers.items()
            if re.fullmatch(rf"(?i){re.escape(speaker)}( - )?(words?|単語)", key)
        )
        words = [word for word in next(word_tiers, []) if word.text.strip()]
        numbers = words_by_time([(p.start, p.end) for p in tiers[name]], [(w.start, w.end) for w in words])
        for phone, number in zip(tiers[name], numbers, strict=True):
            word = "" if number == NO_WORD else words[number].text.strip()
            yield _Row(
                speaker,
                _stem(source),
                phone.line,
                phone.start,
                phone.end,
                phone.text.strip(),
                word,
                "",
                number,
            )


def _rows(source: Source) -> Iterable[_Row]:
    if textgrid.recognise(source):
        return _textgrid_rows(source)
    if not find_header(source, lambda header: header.find("phone") is not None):
        if ctm.recognise(source):
            return (_Row("", s.recording, s.line, s.start, s.end, s.text) for s in ctm.segments(source))
        if all(map(_LABEL_LINE.fullmatch, source.first_lines(1))):
            return _label_rows(source)
    return _table_rows(source, require_header(source, ("utt", "start", "end", "phone")))


def _add_utterance(builder: PhoneTableBuilder, source: Source, rows: list[_Row], text: str | None) -> None:
    phones: list[int] = []
    lengths: list[float] = []
    words: list[int] = []
    starts: list[_Row] = []
    last = None
    for row in sorted(rows, key=lambda row: row.start):
        if not 0 <= row.end - row.start < _LONGEST_PHONE:
            raise source.error(row.line, "the phone ends before it starts, or its times are not in seconds")
        if last and row.start - last.end > _LONGEST_GAP:
            phones.append(SILENCE)
            lengths.append(0)
            words.append(NO_WORD)
        try:
            phones.append(PHONE_IDS[row.phone])
        except UnknownPhoneError as error:
            raise source.error(row.line, str(error)) from None
        if row.word and not (last and last[6:] == row[6:]):
            starts.append(row)
        lengths.append(row.end - row.start)
        words.append(len(starts) - 1 if row.word else NO_WORD)
        last = row
    if text is not None:
        words, pos = words_from_text(text, phones)
    elif all(row.pos for row in starts):
        pos = POS_IDS.each(row.pos for row in starts)
    else:
        pos = pos_ids([f"{row.word}+{row.pos}" if row.pos else row.word for row in starts])
    builder.add(rows[0].utterance, rows[0].speaker, phones, lengths, words, pos)


def _read_one(path: PathLike, texts: Mapping[str, str] | None) -> PhoneTable:
    builder = PhoneTableBuilder()
    for file in expand_paths([path]):
        with Source(file) as source:
            for (_, name), group in track(groupby(_rows(source), lambda row: row[:2]), "Reading utterances"):
                rows = list(group)
                if texts is not None and name not in texts:
                    raise source.error(
                        rows[0].line, f"--text has no {name}; its ids look like {next(iter(texts))}"
                    )
                _add_utterance(builder, source, rows, texts[name] if texts else None)
    if not ((table := builder.finish()).phones != SILENCE).any():
        raise input_error(path, None, "holds no phones but silence")
    return table.with_long_vowels()


def read_timed_phones(inputs: Inputs, texts: Mapping[str, str] | None = None) -> PhoneTable:
    """`texts` has each utterance's sentence, from which its words and their POS are then taken."""
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    return join_tables([_read_one(path, texts) for path in paths])
