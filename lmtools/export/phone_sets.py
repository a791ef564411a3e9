"""Adapting pronunciations to each acoustic model. A decoder refuses a whole lexicon if one word is unsupported."""

import re

from lmtools.morphology.phones import VOWELS

Phones = tuple[str, ...]
SILENCES = ("sp", "silB", "silE")
POSITION_SUFFIX = re.compile("(?<=.)_[BIES]$")

# Julius needs every triphone inside a word to be in the model's list. Before these consonants, the lists of the PTM
# model and of the dictation kit's GMM both have `q` only with these phones before the `q` and after the consonant.
_RARELY_DOUBLED = {
    "g": (VOWELS, ("a", "a:", "u", "e")),
    "z": (("i", "u", "e", "o"), ("u",)),
    "j": (("a", "i", "e", "o"), ("a", "i", "i:", "o")),
    "r": (VOWELS, ("a", "a:", "i", "i:")),
    "hy": ((), ()),
}
# The dictation kit's dictionary has neither N_S nor q_S, so words of these single phones are spelled otherwise.
_POSITIONAL_ALONE: dict[Phones, Phones] = {("N",): ("N_B", "N_I", "N_E"), ("q",): ("q_E",)}


def _is_unlisted_geminate(phones: Phones, position: int) -> bool:
    following = phones[position + 1 : position + 3]
    if phones[position] != "q" or len(following) < 2 or following[0] not in _RARELY_DOUBLED:
        return False
    before, after = _RARELY_DOUBLED[following[0]]
    is_listed = (position == 0 or phones[position - 1] in before) and following[1] in after
    return not is_listed


def in_triphone_lists(phones: Phones) -> Phones:
    """A pronunciation without each `q` for which Julius's GMM models have no triphone.

    >>> in_triphone_lists(("b", "a", "q", "g", "u")), in_triphone_lists(("b", "a", "q", "z", "u"))
    (('b', 'a', 'q', 'g', 'u'), ('b', 'a', 'z', 'u'))
    """
    return tuple(
        phone for position, phone in enumerate(phones) if not _is_unlisted_geminate(phones, position)
    )


def without_dy(phones: Phones) -> Phones:
    """A pronunciation with デュ as `d u`, which is how the dictation kit and Kaldi's CSJ recipe have it."""
    return tuple("d" if phone == "dy" else phone for phone in phones)


def with_positions(phones: Phones) -> Phones:
    """The phones of the dictation kit's DNN, which say where in the word they stand.

    Its dictionary has no `dy`, and starts no word with `q`.

    >>> with_positions(("q", "t", "e")), with_positions(("o",))
    (('t_B', 'e_E'), ('o_S',))
    """
    phones = tuple("sp" if phone in SILENCES else phone for phone in without_dy(phones))
    if len(phones) > 1 and phones[0] == "q":
        phones = phones[1:]
    if len(phones) == 1:
        return _POSITIONAL_ALONE.get(phones, (f"{phones[0]}_S",))
    first, *inner, last = phones
    return (f"{first}_B", *(f"{phone}_I" for phone in inner), f"{last}_E")
