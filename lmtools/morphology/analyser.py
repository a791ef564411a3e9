"""What splits text into words. Stored files record it, so that training, text and test cannot drift apart."""

import logging
from functools import cache

from lmtools.corpus.normalise import NORMALISATION
from lmtools.errors import input_error
from lmtools.morphology.mecab import DICTIONARY
from lmtools.runtime.files import PathLike

ANALYSER = {"normalisation": NORMALISATION, "dictionary": DICTIONARY}
# It spells some numbers and signs differently, and all other words alike, so its files still serve.
FIRST_ANALYSER = {"normalisation": "ja-1", "dictionary": DICTIONARY}
_log = logging.getLogger(__name__)


@cache
def _note_first_analyser() -> None:
    """Cached, so that it is said once however many files there are."""
    message = (
        "files made with normalisation %s are used as they are; %s spells some numbers and signs differently"
    )
    _log.warning(message, FIRST_ANALYSER["normalisation"], NORMALISATION)


def require_same_analyser(path: PathLike, recorded: object, *, quietly: bool = False) -> None:
    """Refuse a stored file unless its words combine with this analyser's.

    Args:
        path: The file.
        recorded: The analyser that it names.
        quietly: Give no note if that is an earlier one.
    """
    if recorded not in (ANALYSER, FIRST_ANALYSER):
        message = f"was made with {recorded}, and this lmtools has {ANALYSER}; upgrade lmtools"
        raise input_error(path, None, message)
    if recorded == FIRST_ANALYSER and not quietly:
        _note_first_analyser()
