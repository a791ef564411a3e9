"""Morae as ids, and the edit costs of substituting one for another or omitting one."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from lmtools.morphology.phones import LONG_VOWELS, PHONES, VOWELS
from lmtools.runtime.native import Array

Morae = tuple[int, ...]
# A consonant, which may be empty, and a vowel or one of `_SPECIAL`.
_Mora = tuple[str, str]

# Here "a:" is the second half of a long a.
_SPECIAL = (*LONG_VOWELS, "N", "q")
_CONSONANTS = ["", *(phone for phone in PHONES if phone not in (*VOWELS, *_SPECIAL))]
_SILENCE = ("", "sp")
_MORAE = [*product(_CONSONANTS, VOWELS), *product([""], _SPECIAL), _SILENCE]
_IDS = {mora: number for number, mora in enumerate(_MORAE)}
# A space, or the edge of a cue.
SILENT_MORA = _IDS[_SILENCE]
# The second halves of all long vowels match each other, so any serves for a lone ー.
LONG_VOWEL_MORA = _IDS["", "a:"]
# Pairs of vowels that are said as one long vowel.
_LENGTHENING = ("aa", "ii", "uu", "ee", "oo", "ei", "ou")

# Groups of phones that recognisers confuse. "-" is no consonant.
_CONFUSED = (
    "k g,t d,p b,s z,sh j ch,ky gy,hy by py,h f,k t p,g d b,d r n,r y,m n,b m,g n,z ts s,z j,ts ch,s sh,t ch,"
    "t ts,z d,k ky,g gy,n ny,r ry,h hy,m my,b by,p py,sh hy,ky ch,gy j ry y,h sh,k ch,h k,h p,"
    "- h,- w,- y,- r,- g,- f,u o,i e,i u,a o,a e"
)
_SIMILAR_PHONES = {
    pair for group in _CONFUSED.replace("-", "").split(",") for pair in permutations(group.split(" "), 2)
}
# The consonants whose morae in i and u are heard as ん and っ.
_LIKE_SPECIAL = {"N": ("", "n", "m"), "q": ("", "k", "ts", "ch")}
# After these, i and u are often devoiced.
_VOICELESS = ("k", "s", "sh", "ts", "ch", "h", "f")

# The costs of edits, chosen on the tuning clips of `bench correction`.
_SIMILAR, _DIFFERENT = 0.45, 1.2
_MISSED_SILENCE, _MISSED_SPECIAL, _MISSED_VOWEL, _MISSED_DEVOICED, _MISSED_MORA = 0.2, 0.3, 0.55, 1.0, 1.3


class EditCosts(NamedTuple):
    """Edit costs by mora id: `substitutions` (morae, morae), and `omissions` (morae,) to insert or delete one."""

    substitutions: Array
    omissions: Array


def morae_of(phones: Sequence[str]) -> Morae:
    """The mora ids of some phones. A long vowel gives the same ids whether it is spelled おう or おー."""
    morae: list[_Mora] = []
    consonant = ""
    for phone in phones:
        if phone in _CONSONANTS:
            consonant = phone
            continue
        vowel = phone.removesuffix(":")
        lengthens = morae and not consonant and morae[-1][1] + vowel in _LENGTHENING
        morae.append(("", f"{morae[-1][1]}:") if lengthens else (consonant, vowel))
        if phone in LONG_VOWELS:
            morae.append(("", phone))
        consonant = ""
    return tuple(_IDS[mora] for mora in morae)


def _phone_cost(one: str, other: str) -> float:
    return 0 if one == other else _SIMILAR if (one, other) in _SIMILAR_PHONES else _DIFFERENT


def _cost_against_special(special: str, consonant: str, vowel: str) -> float:
    if vowel in _SPECIAL:
        return 0 if special in LONG_VOWELS and vowel in LONG_VOWELS else _SIMILAR
    if special in LONG_VOWELS:
        vowel_cost = 0 if special[0] + vowel in _LENGTHENING else _phone_cost(special[0], vowel)
        return _phone_cost("", consonant) + vowel_cost
    if consonant in _LIKE_SPECIAL[special]:
        return _SIMILAR if vowel in "iu" else _DIFFERENT
    return 2 * _DIFFERENT


def _substitution_cost(one: _Mora, other: _Mora) -> float:
    if one == other:
        return 0
    if _SILENCE in (one, other):
        return np.inf
    if one[1] in _SPECIAL:
        return _cost_against_special(one[1], *other)
    if other[1] in _SPECIAL:
        return _cost_against_special(other[1], *one)
    return _phone_cost(one[0], other[0]) + _phone_cost(one[1], other[1])


def _omission_cost(consonant: str, vowel: str) -> float:
    if (consonant, vowel) == _SILENCE:
        return _MISSED_SILENCE
    if consonant in _VOICELESS and vowel in "iu":
        return _MISSED_DEVOICED
    return _MISSED_MORA if consonant else _MISSED_SPECIAL if vowel in _SPECIAL else _MISSED_VOWEL


@cache
def edit_costs() -> EditCosts:
    substitutions = np.array([[_substitution_cost(one, other) for other in _MORAE] for one in _MORAE])
    return EditCosts(substitutions, np.array([_omission_cost(*mora) for mora in _MORAE]))
