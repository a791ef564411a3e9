"""N-best lists in any form: a Julius log, a folder of Kaldi's tables, JSON Lines, or plain results."""

import logging
from dataclasses import replace
from itertools import groupby

from lmtools.corpus.containers.json_values import is_json
from lmtools.corpus.normalise import JAPANESE, normalise
from lmtools.corpus.source import Source
from lmtools.errors import input_error
from lmtools.evaluation.error_rates.notation import classify_tokens, has_alternatives
from lmtools.evaluation.error_rates.splitting import normalised_forms
from lmtools.evaluation.error_rates.utterances import utterances_in
from lmtools.evaluation.transcripts.julius_log import is_julius_log
from lmtools.evaluation.transcripts.special_tokens import PIECE_MARK, may_be_special, plain_text, plain_word
from lmtools.morphology.mecab import words_of
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.nbest.json_lines import read_json_nbest
from lmtools.rescoring.nbest.julius_lists import read_julius_nbest
from lmtools.rescoring.nbest.kaldi_tables import read_kaldi_nbest
from lmtools.runtime.sources import Input, is_folder, name_of
from lmtools.settings import DEFAULT_LM_WEIGHT

_KALDI = "kaldi-nbest"
_log = logging.getLogger(__name__)


def _is_json_lines(source: Source) -> bool:
    lines = [line for line in source.sample.split("\n") if line.strip()]
    return is_json(source) or 2 * sum('"utt":' in line for line in lines) >= max(len(lines), 1)


def decoder_words(tokens: list[str]) -> list[str]:
    """The words of a plain result: its tokens, or the analyser's words if it is Japanese that is not segmented."""
    if not JAPANESE.search("".join(tokens)) or normalised_forms(tokens, with_fillers=False)[0].is_split:
        return tokens
    words = []
    pairs = zip(tokens, classify_tokens(tokens), strict=True)
    for is_text, run in groupby(pairs, lambda pair: pair[1].role == "word"):
        if is_text:
            text = " ".join(token.text for _, token in run)
            words += [entry.surface for entry in words_of(normalise(text))]
        else:
            words += [written for written, _ in run]
    return words


def _in_plain_words(hypothesis: Hypothesis) -> Hypothesis:
    """The hypothesis without special tokens. Subword pieces are joined, unless times or phones refer to each."""
    written = hypothesis.written
    if hypothesis.text is not None or not may_be_special(written):
        return hypothesis
    if PIECE_MARK.search(written) and not (hypothesis.phone_words or hypothesis.word_scores):
        words = plain_text(written).split()
        return replace(hypothesis, words=words, text=" ".join(words))
    return replace(hypothesis, words=list(map(plain_word, hypothesis.words)))


def _read_file(source: Source) -> tuple[NBest, str]:
    if is_julius_log(source):
        return read_julius_nbest(source), "julius-log"
    if _is_json_lines(source):
        return read_json_nbest(source), "jsonl"
    results = utterances_in(source)
    nbest = {}
    for name, tokens in results.tokens.items():
        if has_alternatives(tokens):
            raise source.error(None, f"{name} has alternatives in braces, which only a reference may have")
        nbest[name] = [Hypothesis(decoder_words(tokens))]
    return nbest, results.format


def read_nbest(path: Input, lm_weight: float, formats: list[str] | None = None) -> NBest:
    """Each utterance's hypotheses, the decoder's best first. The name of the format is appended to `formats`.

    `lm_weight` is for Kaldi's tables, whose language costs are not yet weighted.
    """
    if is_folder(path):
        nbest, format_name = read_kaldi_nbest(name_of(path), lm_weight), _KALDI
    else:
        with Source(path) as source:
            nbest, format_name = _read_file(source)
    if not nbest:
        raise input_error(path, None, "holds no utterance; give a Julius log, Kaldi's tables or JSON Lines")
    if formats is not None:
        formats.append(format_name)
    return {name: list(map(_in_plain_words, hypotheses)) for name, hypotheses in nbest.items()}


def warn_of_unused_weight(lm_weight: float, lm: Input | None, formats: list[str]) -> None:
    if lm_weight != DEFAULT_LM_WEIGHT and lm is None and _KALDI not in formats:
        _log.warning("--lm-weight has no effect here: it weighs --lm, and Kaldi's lm_cost")
