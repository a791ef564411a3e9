"""What splits text into words. Stored files record it, so that training, text and test cannot drift apart."""

import logging
from functools import cache

from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.spelling.earlier import NORMALISERS
from lmtools.errors import input_error
from lmtools.morphology.mecab import DICTIONARY
from lmtools.runtime.sources import Input

ANALYSER = {"normalisation": NORMALISATION, "dictionary": DICTIONARY}
# They spell some numbers, signs and rare words differently, and all else alike, so their files still serve.
_EARLIER = [name for name in NORMALISERS if name != NORMALISATION]

_log = logging.getLogger(__name__)


@cache
def _note_earlier(name: str) -> None:
    """Cached, so that it is said once however many files there are."""
    message = "counts made with normalisation %s are used as they are; %s spells a few words differently"
    _log.warning(message, name, NORMALISATION)


def require_same_analyser(path: Input, recorded: object, *, quietly: bool = False) -> None:
    """Refuse a stored file unless its words combine with this analyser's. An earlier one gets a note."""
    if recorded == ANALYSER:
        return
    earlier = [name for name in _EARLIER if recorded == ANALYSER | {"normalisation": name}]
    if not earlier:
        message = f"was made with {recorded}, and this lmtools has {ANALYSER}; upgrade lmtools"
        raise input_error(path, None, message)
    if not quietly:
        _note_earlier(earlier[0])
