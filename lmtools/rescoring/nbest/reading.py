"""N-best lists in any form: a Julius log, a folder of Kaldi's tables, JSON Lines, or plain results."""

import os

from lmtools.corpus.json_values import is_json
from lmtools.corpus.source import Source
from lmtools.errors import input_error
from lmtools.evaluation.julius_log import is_julius_log
from lmtools.evaluation.utterances import tokens_in
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.nbest.json_lines import read_json_nbest
from lmtools.rescoring.nbest.julius_lists import read_julius_nbest
from lmtools.rescoring.nbest.kaldi_tables import read_kaldi_nbest
from lmtools.runtime.files import PathLike


def _read_file(source: Source) -> NBest:
    if is_julius_log(source):
        return read_julius_nbest(source)
    if is_json(source) or '"utt":' in source.head:
        return read_json_nbest(source)
    return {name: [Hypothesis(words)] for name, words in tokens_in(source).items()}


def read_nbest(path: PathLike, lm_weight: float) -> NBest:
    """Read N-best lists, in whichever form they are.

    Args:
        path: A file, or a folder of Kaldi's tables.
        lm_weight: For Kaldi's tables, whose language costs are not yet weighted.

    Returns:
        Each utterance's hypotheses, the decoder's best first.

    Raises:
        LmtoolsError: The input is malformed or empty.
    """
    if os.path.isdir(path):
        nbest = read_kaldi_nbest(path, lm_weight)
    else:
        with Source(path) as source:
            nbest = _read_file(source)
    if not nbest:
        raise input_error(path, None, "holds no utterance; give a Julius log, Kaldi's tables or JSON Lines")
    return nbest
