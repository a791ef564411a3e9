"""Detection of a document that repeats one already read in another format, as a chapter's PDF does its Markdown."""

import re

from lmtools.corpus.dropped import count_letters

# Code, formulas and line ends differ between formats, but the runs of Japanese between them do not.
_PHRASE = re.compile("[ぁ-ゖァ-ヺ一-鿿ー]{6,}")
_SENTENCE = re.compile("[^\n。]+")
_MIN_SHARE_REPEATED = 0.75
# A conversion may add this many letters without a warning, as a web page adds its title.
_NEGLIGIBLE_LETTERS = 20


class Chapters:
    """The hashes of the phrases read from a folder, each with the format in which it came first."""

    def __init__(self) -> None:
        self._formats: dict[int, str] = {}

    def _is_repeated(self, phrase: str, format_name: str) -> bool:
        return self._formats.get(hash(phrase), format_name) != format_name

    def is_repeat(self, text: str, format_name: str) -> bool:
        """Whether most of the text's phrases were read in other formats. If not, they are recorded as read."""
        phrases = set(_PHRASE.findall(text))
        repeated = sum(self._is_repeated(phrase, format_name) for phrase in phrases)
        if repeated > _MIN_SHARE_REPEATED * len(phrases):
            return True
        self._formats.update(dict.fromkeys(set(map(hash, phrases)) - self._formats.keys(), format_name))
        return False

    def new_sentences(self, text: str, format_name: str) -> list[str]:
        """The sentences of a repeated document that no other format has; or none, if they are negligible."""
        own = []
        for sentence in dict.fromkeys(_SENTENCE.findall(text)):
            phrases = _PHRASE.findall(sentence)
            if phrases and not any(self._is_repeated(phrase, format_name) for phrase in phrases):
                own.append(sentence)
        return own if count_letters("".join(own)) > _NEGLIGIBLE_LETTERS else []
