"""N-best lists in any form: a Julius log, a folder of Kaldi's tables, JSON Lines, or plain results."""

import os

from lmtools.corpus.json_values import is_json
from lmtools.corpus.source import Source
from lmtools.errors import input_error
from lmtools.evaluation.julius_log import JuliusHypothesis, is_julius_log, parse_julius_log
from lmtools.evaluation.utterances import tokens_in
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest, words_by_time
from lmtools.rescoring.nbest.json_lines import read_json_nbest
from lmtools.rescoring.nbest.kaldi_tables import read_kaldi_nbest
from lmtools.runtime.files import PathLike

_FRAME = 0.01


def _from_julius(found: JuliusHypothesis) -> Hypothesis:
    phones, words = found.alignments.get("phoneme", []), found.alignments.get("word", [])
    words = words if len(words) == len(found.words) else []
    listed = [(number, phone) for number, word in enumerate(found.word_phones) for phone in word]
    phone_words = [number for number, _ in listed]
    if phones and len(phones) != len(listed):
        spans = ([(unit.first, unit.last + 1) for unit in units] for units in (phones, words))
        phone_words = words_by_time(*spans) if words else []
    scores = found.scores[1:3] if len(found.scores) == 3 else found.scores[:1]
    return Hypothesis(
        found.words,
        scores[0] if scores else None,
        scores[1] if len(scores) == 2 else None,
        [unit.name for unit in phones] or [phone for _, phone in listed],
        [unit.frames * _FRAME for unit in phones],
        phone_words if all(number < len(found.words) for number in phone_words) else (),
        [(unit.first * _FRAME, (unit.last + 1) * _FRAME, unit.score * unit.frames) for unit in words],
    )


def _read_julius(source: Source) -> NBest:
    nbest: NBest = {}
    for result in parse_julius_log(source, source.lines()):
        if result.name in nbest:
            raise source.error(result.line, f"the utterance {result.name} is here twice; rename one file")
        nbest[result.name] = list(map(_from_julius, result.hypotheses))
    return nbest


def read_nbest(path: PathLike, lm_weight: float) -> NBest:
    """`lm_weight` is for Kaldi's tables, whose language costs are not yet weighted."""
    if os.path.isdir(path):
        nbest = read_kaldi_nbest(path, lm_weight)
    else:
        with Source(path) as source:
            if is_julius_log(source):
                nbest = _read_julius(source)
            elif is_json(source) or '"utt":' in source.head:
                nbest = read_json_nbest(source)
            else:
                nbest = {name: [Hypothesis(words)] for name, words in tokens_in(source).items()}
    if not nbest:
        raise input_error(path, None, "holds no utterance; give a Julius log, Kaldi's tables or JSON Lines")
    return nbest
