"""Finding the words of a sentence in its timed phones, by aligning the phones of their readings."""

from lmtools.corpus.normalise import normalise
from lmtools.corpus.source import Source
from lmtools.corpus.tables import find_header, table_rows
from lmtools.evaluation.alignment import DELETION, INSERTION, align
from lmtools.morphology.mecab import words_of
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import reading_of
from lmtools.rescoring.inventory import PHONE_IDS, POS_IDS, SHORT_VOWELS, SILENCE
from lmtools.rescoring.nbest.hypothesis import NO_WORD
from lmtools.runtime.files import PathLike


def read_sentences(path: PathLike) -> dict[str, str]:
    """A table with the columns `id` or `utt` and `text`, or Kaldi's `text`."""
    with Source(path) as source:
        header = find_header(source, lambda found: None not in (found.find("id", "utt"), found.find("text")))
        if header:
            name, text = header.find("id", "utt") or 0, header.find("text") or 0
            sentences = {cells[name]: cells[text] for _, cells in table_rows(source, header)}
        else:
            sentences = {f[0]: "".join(f[1:]) for _, line in source.lines() if (f := line.split())}
        if not sentences:
            raise source.error(None, "is empty; write an id and a sentence on each line")
    return sentences


def _doubled(phones: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A long vowel as two short ones, so that either spelling aligns with the other."""
    return [
        pair
        for phone, owner in phones
        for pair in ([(phone - SHORT_VOWELS, owner)] * 2 if phone // SHORT_VOWELS == 1 else [(phone, owner)])
    ]


def words_from_text(text: str, phones: list[int]) -> tuple[list[int], list[int]]:
    """Each phone's word, and each word's POS. A phone that the readings lack goes to the word before."""
    entries = words_of(normalise(text))
    read = _doubled(
        [(PHONE_IDS[p], n) for n, entry in enumerate(entries) for p in kana_phones(reading_of(entry))]
    )
    heard = _doubled([(phone, row) for row, phone in enumerate(phones) if phone != SILENCE])
    words, expected, said = [NO_WORD] * len(phones), 0, 0
    for move in align([phone for phone, _ in read], [phone for phone, _ in heard]).tolist() if read else ():
        expected += move != INSERTION
        if move != DELETION:
            words[heard[said][1]] = read[max(expected - 1, 0)][1]
            said += 1
    return words, [POS_IDS[entry.pos] for entry in entries]
