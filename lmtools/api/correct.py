"""`correct`: replace misrecognised words with the user's words that sound like them."""

import math
import os
from dataclasses import astuple, dataclass, fields

from lmtools.corpus.containers.tables import write_table
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.correction.models import models_of
from lmtools.correction.transcript import Change, Transcript
from lmtools.errors import UsageError, input_error
from lmtools.ngram.bundled import EVERYDAY
from lmtools.ngram.model_files import StoredModel, files_of_models, load_model
from lmtools.runtime.files import check_output, write_pieces
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, name_of, path_of, takes_streams


@dataclass(frozen=True)
class Corrections(Result):
    """What `correct` changed.

    Attributes:
        changes: Each change, in the order of the text.
    """

    changes: list[Change]


def _model_of_words(lm: Input) -> StoredModel:
    stored = load_model(lm)
    stored.description.require_words(lm)
    settings = stored.as_built().settings
    if settings["unit"] != "surface" or settings["reverse"]:
        raise input_error(
            lm, None, "is not a forward model of plain words; build it without --unit and --reverse"
        )
    return stored


def _background_of(own: StoredModel | None) -> StoredModel:
    """The background that the user's model was built with. Only that one tells the user's words from common ones."""
    name = own.description.settings.get("background", EVERYDAY) if own else EVERYDAY
    if own and name != EVERYDAY and not os.path.isfile(name):
        message = (
            f"was built with the background {name}, which is not there; put it back, or build without it"
        )
        raise input_error(own.path, None, message)
    return _model_of_words(name)


@takes_streams
def correct(
    results: Input,
    output: Output | None = None,
    *,
    lm: Input | None = None,
    user_dict: Input | None = None,
    changes: Output | None = None,
    boldness: float = 1,
) -> Corrections:
    """Replace the words that a recogniser got wrong with words of your own text or list that sound like them.

    Args:
        results: SRT, WebVTT, Whisper's JSON, Kaldi's `text` or plain text.
        output: The file to write. Apart from the corrected words, it has the same bytes as the input.
        lm: A model of words from `build`, with or without a background.
        user_dict: A term list. It may be given with `lm`, or alone.
        changes: A table of the changes to write. It has tabs, or commas if its name ends in .csv.
        boldness: Above 1, more is changed on less evidence; below 1, less.

    Returns:
        The changes.

    Raises:
        UsageError: Neither `lm` nor `user_dict` is given, `boldness` is not above 0, or the output is
            named for another format than the input's.
        LmtoolsError: The results are not a transcript, a file cannot be read, or an output is one of the inputs.

    Example:
        >>> import lmtools
        >>> terms = lmtools.Text("仮想環境,かそうかんきょう")
        >>> found = correct(lmtools.Text("まず火葬環境を作ります。"), user_dict=terms)
        >>> [(change.old, change.new) for change in found.changes]
        [('火葬環境', '仮想環境')]
    """
    if lm is None and user_dict is None:
        raise UsageError("give --lm, --user-dict or both; corrections come from your own text or terms")
    if not 0 < boldness < math.inf:
        raise UsageError(f"--boldness must be above 0, not {boldness}")
    for place in (output, changes):
        check_output(place, [results, user_dict, *files_of_models(lm)])
    places = [os.path.realpath(name_of(place)) for place in (output, changes) if place]
    if output and len(set(places)) < len(places) and path_of(output):
        raise UsageError("the text and --changes would go to the same place; name another file for one")
    transcript = Transcript(results)
    if output is not None:
        transcript.check_name(output)
    dictionary = NO_TERMS if user_dict is None else UserDictionary.read(user_dict)
    own = None if lm is None else _model_of_words(lm)
    corrected, found = transcript.corrected(models_of(own, _background_of(own), dictionary), boldness)
    if output is not None:
        write_pieces(output, [corrected])
    if changes is not None:
        write_table(changes, [[field.name for field in fields(Change)], *map(astuple, found)])
    return Corrections(found)
