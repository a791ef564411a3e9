"""What splits text into words. Stored files record it, so that training, text and test cannot drift apart."""

from lmtools.corpus.normalise import NORMALISATION
from lmtools.errors import input_error
from lmtools.morphology.mecab import DICTIONARY
from lmtools.runtime.files import PathLike

ANALYSER = {"normalisation": NORMALISATION, "dictionary": DICTIONARY}


def require_same_analyser(path: PathLike, recorded: object) -> None:
    """Refuse the stored file at `path` unless the analyser that it `recorded` is this one."""
    if recorded != ANALYSER:
        message = f"was made with {recorded}, and this lmtools has {ANALYSER}; upgrade lmtools"
        raise input_error(path, None, message)
