"""Telling that a document is another form of one that has been read, as a chapter's PDF is of its Markdown."""

import re

from lmtools.corpus.dropped import count_letters

# Code, formulas and line ends differ from form to form, and what stands between them does not.
_PHRASE = re.compile("[ぁ-ゖァ-ヺ一-鿿ー]{6,}")
_SENTENCE = re.compile("[^\n。]+")
_LEAST_SHARE_REPEATED = 0.75
# A form may well add this little, as a page adds its title.
_MOST_LETTERS_UNNOTICED = 20


class Chapters:
    """The phrases that have been read from a folder, each with the format that had it first."""

    def __init__(self) -> None:
        self._formats: dict[int, str] = {}

    def _is_repeated(self, phrase: str, format_name: str) -> bool:
        return self._formats.get(hash(phrase), format_name) != format_name

    def is_repeat(self, text: str, format_name: str) -> bool:
        """Whether files of other formats have said most of this text. If not, it is remembered as read."""
        phrases = set(_PHRASE.findall(text))
        repeated = sum(self._is_repeated(phrase, format_name) for phrase in phrases)
        if repeated > _LEAST_SHARE_REPEATED * len(phrases):
            return True
        self._formats.update(dict.fromkeys(set(map(hash, phrases)) - self._formats.keys(), format_name))
        return False

    def own_text(self, text: str, format_name: str) -> list[str]:
        """The sentences of a repeat that no other form has, unless they are too little to speak of."""
        own = []
        for sentence in dict.fromkeys(_SENTENCE.findall(text)):
            phrases = _PHRASE.findall(sentence)
            if phrases and not any(self._is_repeated(phrase, format_name) for phrase in phrases):
                own.append(sentence)
        return own if count_letters("".join(own)) > _MOST_LETTERS_UNNOTICED else []
