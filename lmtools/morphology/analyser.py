"""The analyser's identity: its normalisation and dictionary. Stored files record it, so that a mismatch is caught."""

import logging
from functools import cache

from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.spelling.earlier import NORMALISERS
from lmtools.errors import input_error
from lmtools.morphology.mecab import DICTIONARY
from lmtools.runtime.sources import Input

ANALYSER = {"normalisation": NORMALISATION, "dictionary": DICTIONARY}
# Earlier normalisations differ only in some numbers, signs and rare words, so their files are still accepted.
_EARLIER = [name for name in NORMALISERS if name != NORMALISATION]

_log = logging.getLogger(__name__)


@cache
def _note_earlier(name: str) -> None:
    """Warn of an earlier normalisation, once however many files have it."""
    message = "counts made with normalisation %s are used as they are; %s spells a few words differently"
    _log.warning(message, name, NORMALISATION)


def require_same_analyser(path: Input, recorded: object, *, quietly: bool = False) -> None:
    """Raise an error if a stored file was made by another analyser. An earlier normalisation only gets a warning."""
    if recorded == ANALYSER:
        return
    earlier = [name for name in _EARLIER if recorded == ANALYSER | {"normalisation": name}]
    if not earlier:
        message = f"was made with {recorded}, and this lmtools has {ANALYSER}; upgrade lmtools"
        raise input_error(path, None, message)
    if not quietly:
        _note_earlier(earlier[0])
