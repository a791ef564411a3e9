"""`train`."""

import logging
import math

from lmtools.api.build import refuse_inputs_as_output
from lmtools.corpus.inputs import Inputs, input_files
from lmtools.errors import LmtoolsError, UsageError
from lmtools.gaps.training import TrainingResult, train_gap_model
from lmtools.pipeline.analysed import analyse_corpus
from lmtools.runtime.files import PathLike
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_HELD_OUT, DEFAULT_L2, DEFAULTS, Settings

_log = logging.getLogger(__name__)


def train(
    spoken: Inputs,
    output: PathLike,
    settings: Settings = DEFAULTS,
    *,
    held_out: float = DEFAULT_HELD_OUT,
    l2: float = DEFAULT_L2,
) -> TrainingResult:
    """Learn from a spoken corpus where pauses and fillers fall, and write the gap model.

    The scores come from a first model that has not seen the `held_out` share. The one written has seen all.
    """
    if not 0 <= held_out <= 0.5:
        raise UsageError(f"--held-out must be from 0 to 0.5, not {held_out}")
    if not 0 < l2 < math.inf:
        raise UsageError(f"--l2 must be above 0, not {l2}")
    files = input_files(spoken)
    refuse_inputs_as_output(output, files, settings)
    with Workspace(settings) as workspace:
        words = analyse_corpus(files, settings, workspace).words()
    try:
        model, result = train_gap_model(words, held_out, l2)
    except LmtoolsError as error:
        raise LmtoolsError(f"{files[0].path}{' and the rest' * (len(files) > 1)}: {error}") from None
    if not result.fillers:
        _log.warning("the training data has no fillers, so this model inserts none")
    if held_out and not result.held_out:
        _log.warning("there are too few documents to hold any out, so there are no scores")
    model.save(output, {"l2": l2, "training": result.as_dict()})
    return result
