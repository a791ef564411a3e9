"""The phones that the duration model knows, and other toolkits' names for them."""

import re

from lmtools.morphology.phones import PHONES
from lmtools.runtime.memo import Memo

PHONE_NAMES = (*PHONES, "sil")
SILENCE = len(PHONES)
# The five short vowels come first, and then the five long ones.
SHORT_VOWELS = 5

_SILENCES = ("", "sp", "sil", "silB", "silE", "pau", "spn", "SIL", "<sil>", "<eps>")
_DEVOICED = {vowel.upper(): vowel for vowel in PHONES[:SHORT_VOWELS]}
_CONSONANTS = {"cl": "q", "Q": "q", "v": "b", "ty": "ch", "kw": "k", "gw": "g", "fy": "hy", "zy": "j"}
_ALIASES = dict.fromkeys(_SILENCES, "sil") | _DEVOICED | _CONSONANTS
# The centre phone. Julius writes {a-k+i} or a-k+i[e-k+i] where it used another model; OpenJTalk adds more context.
_IN_CONTEXT = re.compile(r"\{?(?:[^-+\[]*-)?([^-+\[}]*)")


class UnknownPhoneError(ValueError):
    def __init__(self, label: str) -> None:
        super().__init__(
            f"{label[:30]!r} is not a phone; use Julius's or OpenJTalk's: {' '.join(PHONE_NAMES)}"
        )
        self.label = label


def _phone_id(label: str) -> int:
    """The index in `PHONE_NAMES` of a label, which may have triphone context or Kaldi's word-position suffix.

    >>> [PHONE_NAMES[_phone_id(label)] for label in ("a-ky+o:", "o:_E", "xx^sil-U+cl=t/A:-2+1", "pau")]
    ['ky', 'o:', 'u', 'sil']
    """
    centre = _IN_CONTEXT.match(label)
    bare = re.sub("_[BIES]$", "", centre[1] if centre else label)
    name = _ALIASES.get(bare, bare)
    if name not in PHONE_NAMES or (label and not bare):
        raise UnknownPhoneError(label)
    return PHONE_NAMES.index(name)


PHONE_IDS: Memo[str, int] = Memo(_phone_id)
