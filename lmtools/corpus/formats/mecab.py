"""A morphological analyser's output: a word and its features on each line, and EOS after each line of the text.

This covers MeCab with IPAdic, UniDic or JUMAN's dictionary, MeCab in ChaSen's layout, and Sudachi.
"""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document, TaggedWord
from lmtools.corpus.formats.tagged import documents_of_words
from lmtools.corpus.source import Source

_POS = "(?:[一-鿿]{0,4}(?:詞|辞|記号)|フィラー|その他|空白|特殊|未知語|未定義語)"
_WITH_COMMAS = re.compile(rf"(?P<surface>[^\t]*)\t(?P<pos>{_POS}),(?P<features>[^\t]*)(?:\t.*)?")
# UniDic has the pronunciation, two forms of the lemma, and the POS. ChaSen has the kana, the base form, and the POS.
_WITH_TABS = re.compile(
    rf"(?P<surface>[^\t]*)\t(?:(?P<reading>[^\t]*)\t)??[^\t]*\t[^\t]*\t(?P<pos>{_POS})(?:[-\t].*)?"
)
_IPADIC_FEATURES, _MIN_UNIDIC_FEATURES = 9, 13
_IPADIC_PRONUNCIATION, _UNIDIC_PRONUNCIATION = 8, 9
_END = "EOS"
# CaboCha's lines for phrases.
_PHRASE = re.compile(r"\* \d+ -?\d+[A-Z]")
_MIN_SHARE_OF_LINES = 0.9


def _word(line: str) -> TaggedWord | None:
    """The word on a line, or None. Only IPAdic and UniDic give a pronunciation; others' kana would read は as ハ."""
    if found := _WITH_COMMAS.fullmatch(line):
        features = [found["pos"], *found["features"].split(",")]
        reading = ""
        if len(features) >= _MIN_UNIDIC_FEATURES:
            reading = features[_UNIDIC_PRONUNCIATION]
        elif len(features) >= _IPADIC_FEATURES:
            reading = features[_IPADIC_PRONUNCIATION]
        return TaggedWord(found["surface"], found["pos"], reading)
    found = _WITH_TABS.fullmatch(line)
    return found and TaggedWord(found["surface"], found["pos"], found["reading"] or "")


def recognise(source: Source) -> bool:
    def fits(line: str) -> bool:
        return line.strip() == _END or bool(_PHRASE.match(line) or ("\t" in line and _word(line)))

    return "\t" in source.head and source.share_of_lines(fits) >= _MIN_SHARE_OF_LINES


def lines_of_words(source: Source) -> Iterator[list[TaggedWord]]:
    words: list[TaggedWord] = []
    for number, line in source.lines():
        if line.strip() == _END or (words and not line):
            yield words
            words = []
        elif line.strip() and not _PHRASE.match(line):
            word = _word(line)
            if word is None:
                raise source.error(number, "a word, a tab and its features should stand here, or else EOS")
            words += [word._replace(surface="".join(word.surface.split()))] if word.surface.strip() else []
    if words:
        yield words


def read(source: Source) -> Iterator[Document]:
    return documents_of_words(source, lines_of_words(source), is_spoken=False)
