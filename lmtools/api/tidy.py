"""`tidy`."""

from dataclasses import dataclass

from lmtools.api.plan import cache_of
from lmtools.evaluation.captions import caption
from lmtools.evaluation.utterances import read_results
from lmtools.ngram.model_files import files_of_models
from lmtools.pipeline.model_cache import open_packed
from lmtools.runtime.files import check_output, write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams
from lmtools.settings import DEFAULTS
from lmtools.symbols import without_pos


@dataclass(frozen=True)
class Captions(Result):
    """A decoder's results as people read them.

    Attributes:
        texts: Each utterance's text, by its id.
    """

    texts: dict[str, str]


def _written_forms(lm: Input) -> dict[str, str]:
    stored = open_packed(lm, cache_of(DEFAULTS))
    stored.description.require_words(lm)
    listed = {term.surface: term.written for term in stored.description.user_dictionary.terms if term.written}
    readings = stored.readings().items()
    return listed | {without_pos(word): forms.written for word, forms in readings if forms.written}


@takes_streams
def tidy(
    results: Input,
    output: Output | None = None,
    *,
    lm: Input | None = None,
    show_fillers: bool = False,
    ids: bool = True,
) -> Captions:
    """Join a decoder's words, with their written forms, digits, and punctuation at pauses.

    Args:
        results: A Julius log, Kaldi's `text`, or trn.
        output: A file for the texts, one to a line.
        lm: The model that was decoded with. Without it, Latin words only get narrow letters.
        show_fillers: Keep fillers.
        ids: Start each line of `output` with its utterance's id.

    Returns:
        The texts.

    Raises:
        LmtoolsError: The results or the model cannot be read, or the output is one of them.

    Example:
        >>> import lmtools
        >>> tidy(lmtools.Text("u1 えー+F 二千 二十 四 年 に <sp> ＡＩ を 入れ まし た")).texts
        {'u1': '2024年に、AIを入れました。'}
    """
    if output is not None:
        check_output(output, [results, *files_of_models(lm)])
    utterances = read_results(results)
    written = {} if lm is None else _written_forms(lm)
    texts = {name: caption(words, written, show_fillers=show_fillers) for name, words in utterances.items()}
    if output is not None:
        write_text(
            output, "".join(f"{name} {text}\n" if ids else f"{text}\n" for name, text in texts.items())
        )
    return Captions(texts)
