"""`tidy`: turn a decoder's words into readable text or subtitles."""

import os
from dataclasses import dataclass

from lmtools.api.plan import cache_of
from lmtools.errors import UsageError, input_error
from lmtools.evaluation.captions.subtitles import LINE_LENGTH, cues_of, subtitle_text, timed_caption
from lmtools.evaluation.captions.written_forms import shown_words
from lmtools.evaluation.error_rates.utterances import read_results
from lmtools.ngram.model_files import files_of_models
from lmtools.pipeline.model_cache import open_packed
from lmtools.runtime.compression import plain_name
from lmtools.runtime.files import check_output, write_text
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, name_of, takes_streams
from lmtools.settings import DEFAULTS
from lmtools.symbols import without_pos

_SRT, _WEBVTT = ".srt", ".vtt"
_OTHER_SUBTITLES = (".ass", ".ssa", ".sbv", ".sub", ".ttml")


@dataclass(frozen=True)
class Captions(Result):
    """A decoder's results as readable text.

    Attributes:
        texts: Each utterance's text, by its id.
    """

    texts: dict[str, str]


def _written_forms(lm: Input) -> dict[str, str]:
    """How each word of a model was written in its text or term list, where that is known."""
    stored = open_packed(lm, cache_of(DEFAULTS))
    stored.description.require_words(lm)
    listed = {term.surface: term.written for term in stored.description.user_dictionary.terms if term.written}
    readings = stored.readings().items()
    return listed | {without_pos(word): forms.written for word, forms in readings if forms.written}


def _subtitle_suffix(output: Output | None, line_length: int | None) -> str | None:
    suffix = os.path.splitext(plain_name(name_of(output or "")).lower())[1]
    if suffix in _OTHER_SUBTITLES:
        raise UsageError(f"subtitles are written as .srt or .vtt, and not as {suffix}")
    if line_length is not None and (suffix not in (_SRT, _WEBVTT) or line_length < 1):
        raise UsageError(
            "--line-length must be 1 or more, and needs an output whose name ends in .srt or .vtt"
        )
    return suffix if suffix in (_SRT, _WEBVTT) else None


@takes_streams
def tidy(
    results: Input,
    output: Output | None = None,
    *,
    lm: Input | None = None,
    show_fillers: bool = False,
    ids: bool = True,
    line_length: int | None = None,
) -> Captions:
    """Join a decoder's words, with their written forms, digits, and punctuation at pauses.

    Args:
        results: A Julius log, Kaldi's `text` or CTM, or trn.
        output: A file for the texts, one to a line. If its name ends in .srt or .vtt, subtitles are written.
        lm: The model that was decoded with. It knows how its words were written. Without it, Latin words are
            only changed to half-width letters.
        show_fillers: Keep fillers.
        ids: Start each line of `output` with its utterance's id.
        line_length: The longest line of subtitles, in full-width characters; 16 by default.

    Returns:
        The texts.

    Raises:
        UsageError: `line_length` is below 1, or is given without subtitles.
        LmtoolsError: The results or the model cannot be read, the output is one of them, or subtitles are asked
            of results that are not one recording with times.

    Example:
        >>> import lmtools
        >>> tidy(lmtools.Text("u1 えー+F 二千 二十 四 年 に <sp> ＡＩ を 入れ まし た")).texts
        {'u1': '2024年に、AIを入れました。'}
    """
    suffix = _subtitle_suffix(output, line_length)
    check_output(output, [results, *files_of_models(lm)])
    tokens, times = read_results(results)
    if isinstance(times, str):  # The reason why the results have no times.
        if suffix:
            raise input_error(results, None, f"cannot give subtitles, since it {times}")
        times = {}
    if suffix and len(times) > 1:
        remedy = "give one recording, and join a CTM's segments with Kaldi's utils/convert_ctm.pl"
        raise input_error(
            results, None, f"has {len(times):,} utterances, each with times of its own; {remedy}"
        )

    written = {} if lm is None else _written_forms(lm)
    captions = {
        name: timed_caption(times[name], written, show_fillers=show_fillers)
        if times
        else shown_words(tokens[name], written, show_fillers=show_fillers)
        for name in times or tokens
    }
    texts = {name: "".join(word.text for word in words).strip() for name, words in captions.items()}

    if output is not None and suffix:
        (name,) = times
        cues = list(cues_of(times[name], captions[name], line_length or LINE_LENGTH))
        write_text(output, subtitle_text(cues, is_webvtt=suffix == _WEBVTT))
    elif output is not None:
        write_text(
            output, "".join(f"{name} {text}\n" if ids else f"{text}\n" for name, text in texts.items())
        )
    return Captions(texts)
