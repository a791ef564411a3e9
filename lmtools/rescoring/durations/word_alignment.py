"""Finding the words of a sentence in its timed phones, by aligning the phones of their readings."""

from collections.abc import Iterable, Iterator, Sequence

from lmtools.corpus.containers.tables import Header, find_header, table_rows
from lmtools.corpus.normalise import normalise
from lmtools.corpus.source import Source
from lmtools.evaluation.error_rates.alignment import DELETION, INSERTION, align
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import words_of
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import reading_of
from lmtools.rescoring.durations.phone_set import PHONE_IDS, SHORT_VOWELS, SILENCE
from lmtools.rescoring.nbest.hypothesis import NO_WORD_INDEX
from lmtools.rescoring.parts_of_speech import POS_IDS
from lmtools.runtime.sources import Input


def _has_sentences(header: Header) -> bool:
    return header.find("id", "utt") is not None and header.find("text") is not None


def read_sentences(path: Input) -> dict[str, str]:
    """Each utterance's sentence, from a table with the columns `id` or `utt` and `text`, or Kaldi's `text`."""
    with Source(path) as source:
        header = find_header(source, _has_sentences)
        if header:
            name_column = header.find("id", "utt") or 0
            text_column = header.find("text") or 0
            sentences = {cells[name_column]: cells[text_column] for _, cells in table_rows(source, header)}
        else:
            rows = (line.split() for _, line in source.lines())
            sentences = {fields[0]: "".join(fields[1:]) for fields in rows if fields}
        if not sentences:
            raise source.error(None, "is empty; write an id and a sentence on each line")
    return sentences


def _doubled(indexed_phones: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    """Split (index, phone) pairs into phones and indices. Long vowels are doubled, so that either spelling aligns."""
    phones = []
    indices = []
    for index, phone in indexed_phones:
        if SHORT_VOWELS <= phone < 2 * SHORT_VOWELS:
            phones += [phone - SHORT_VOWELS] * 2
            indices += [index] * 2
        else:
            phones.append(phone)
            indices.append(index)
    return phones, indices


def _phones_of_readings(entries: Sequence[Entry]) -> Iterator[tuple[int, int]]:
    """The pair (word index, phone id) for each phone of the words' readings."""
    for number, entry in enumerate(entries):
        for label in kana_phones(reading_of(entry)):
            yield number, PHONE_IDS[label]


def words_from_text(text: str, phones: list[int]) -> tuple[list[int], list[int]]:
    """The index of each phone's word in `text`, and the part-of-speech class of each word.

    A phone that the readings lack is assigned to the word before.
    """
    entries = words_of(normalise(text))
    expected, expected_words = _doubled(_phones_of_readings(entries))
    observed, observed_rows = _doubled((row, phone) for row, phone in enumerate(phones) if phone != SILENCE)
    moves = align(expected, observed).tolist() if expected else []
    words = [NO_WORD_INDEX] * len(phones)
    expected_count = observed_count = 0
    for move in moves:
        if move != INSERTION:
            expected_count += 1
        if move != DELETION:
            words[observed_rows[observed_count]] = expected_words[max(expected_count - 1, 0)]
            observed_count += 1
    return words, [POS_IDS[entry.pos] for entry in entries]
