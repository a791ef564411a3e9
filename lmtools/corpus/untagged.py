"""Finding fillers by their form, in corpora that do not tag them."""

import re
from collections.abc import Sequence
from itertools import accumulate

from lmtools.corpus.document import Mark, Part
from lmtools.corpus.normalise import normalise_filler

_LONG = "[ー〜～]+"
_FORMS = re.compile(
    rf"""
    # These are nothing but fillers.
    (?P<certain>
        (?: え{_LONG}っ? | えっ | ええっ ) と (?:{_LONG})?
      | (?: う?ん | あ ) {_LONG} と (?!\w)
      | (?: あの | その | まあ? | え | あ | う?ん ) {_LONG} (?![っん])
    )
    # These are also words, or the starts of words, unless they stand alone.
    | ええと | あのう | そのう | あの | その | ま[あぁ]? | え | あ
    """,
    re.VERBOSE,
)
FOREIGN_FILLERS = frozenset(("uh", "um", "uhm", "er", "erm", "eh"))


def is_filler_form(word: str) -> bool:
    """Whether the word is spelled as a filler can be."""
    return _FORMS.fullmatch(word) is not None


def split_at_fillers(pieces: Sequence[str]) -> list[Part]:
    """Join pieces of speech that have no pause between them, and take the fillers out as marks.

    >>> [part if isinstance(part, str) else part.form for part in split_at_fillers(["えーとあの本は、あの、"])]
    ['', 'えーと', 'あの本は、', 'あの', '、']
    """
    text = "".join(pieces)
    starts = {0, *accumulate(map(len, pieces))}
    parts: list[Part] = []
    position = 0
    for form in _FORMS.finditer(text):
        start, end = form.span()
        after_break = start == position or not text[start - 1].isalnum()
        before_break = not text[end : end + 1].isalnum()
        if form["certain"]:
            is_filler = after_break or start in starts
        elif len(form[0]) == 1:
            is_filler = after_break and before_break
        else:
            is_filler = (after_break or start in starts) and before_break
        if is_filler:
            parts += [text[position:start], Mark("filler", normalise_filler(form[0]))]
            position = end
    return [*parts, text[position:]]
