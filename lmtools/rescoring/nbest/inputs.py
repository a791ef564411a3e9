"""The inputs of reranking: the N-best lists, other lists to tune on, and the references of both."""

import logging
from dataclasses import dataclass

from lmtools.errors import UsageError
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.utterances import read_utterances, require_known_ids
from lmtools.evaluation.error_rates.wer import require_words
from lmtools.inputs.files import announce_formats
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.runtime.sources import Input

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class NBestInput:
    """The N-best lists of one input. `references` has each utterance's reference tokens, if there are any."""

    path: Input
    format: str
    nbest: NBest
    references: dict[str, list[str]]

    @property
    def hypotheses(self) -> list[Hypothesis]:
        return [hypothesis for hypotheses in self.nbest.values() for hypothesis in hypotheses]


def check_tuning(tune: Input | None, tune_reference: Input | None, reference: Input | None) -> None:
    if tune is not None and tune_reference is None and reference is None:
        raise UsageError("--tune needs the true text of its lists; give --tune-reference or --reference")
    if tune is None and tune_reference is not None:
        raise UsageError("--tune-reference is the true text of --tune; give those lists too")


def read_lists(
    nbest: Input,
    reference: Input | None,
    tune: Input | None,
    tune_reference: Input | None,
    kaldi_weight: float,
) -> tuple[NBestInput, NBestInput | None]:
    """Read the lists to rerank, and any to tune on. `tune_reference` is by default `reference`.

    `kaldi_weight` is the factor for Kaldi's lm_cost.
    """
    # One file may serve as both, and a pipe can be read only once.
    reference_paths = dict.fromkeys((reference, tune_reference))
    transcripts = {path: read_utterances(path) for path in reference_paths if path is not None}
    formats = [transcript.format for transcript in transcripts.values()]

    def read(path: Input, reference_path: Input | None) -> NBestInput:
        found = read_nbest(path, kaldi_weight, formats)
        if reference_path is None:
            return NBestInput(path, formats[-1], found, {})
        references = transcripts[reference_path].tokens
        require_known_ids(found, path, references, reference_path)
        references = {name: references[name] for name in found}
        require_words(reference_path, References(references, with_fillers=True))
        return NBestInput(path, formats[-1], found, references)

    lists = read(nbest, reference)
    tuning = None if tune is None else read(tune, tune_reference or reference)
    announce_formats(formats)

    tuning_names = set(tuning.nbest if tuning else ())
    shared = tuning_names & lists.nbest.keys()
    if shared:
        _log.warning("%d utterances are also in --tune, so their errors will look too low", len(shared))
    for path, transcript in transcripts.items():
        unlisted = transcript.tokens.keys() - lists.nbest.keys() - tuning_names
        if unlisted:
            message = "%s: %d utterances, such as %s, have no list and are not counted"
            _log.warning(message, path, len(unlisted), min(unlisted))
    return lists, tuning
