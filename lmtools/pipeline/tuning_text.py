"""The speech that `build --tune` scores."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lmtools.corpus.source import DETECT_ALL, ReadOptions
from lmtools.errors import LmtoolsError, UsageError, input_error
from lmtools.inputs.files import InputFile, first_and_count, names_of
from lmtools.pipeline.analysis import AnalysedCorpus, analyse_corpus
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime.archive import is_archive
from lmtools.runtime.files import identity, is_stream
from lmtools.runtime.workspace import Workspace

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TuningText:
    files: Sequence[InputFile]
    corpus: AnalysedCorpus
    has_fillers: bool

    @property
    def name(self) -> str:
        return first_and_count(names_of(self.files))


def _check_files(files: Sequence[InputFile], inputs: Sequence[InputFile]) -> None:
    counted = {identity(file.source) for file in inputs if file.weight}
    shared = [file.path for file in files if identity(file.source) in counted]
    if any(map(is_stream, shared)):
        raise UsageError("a pipe can be read only once; give --tune another file than the input")
    if shared:
        message = "%s: is also an input, so tuning favours a model that overfits it; tune on other speech"
        _log.warning(message, first_and_count(shared))
    for file in files:
        if is_archive(file.source):
            raise input_error(file.path, None, "is not text; give --tune a transcript of speech")


def _can_be_read(files: Sequence[InputFile], options: ReadOptions) -> bool:
    try:
        # Copies, since reading leaves its notes in them.
        for _ in ShardReader([replace(file) for file in files], options).shards(lambda done: None):
            pass
    except LmtoolsError:
        return False
    return True


def _reading_options(files: Sequence[InputFile], of_inputs: ReadOptions) -> ReadOptions:
    """The options for reading the tuning text. The format is always detected, since --format may be for the inputs.

    The inputs' tier and field apply if these files have them too, and their encoding if none can be detected.
    """
    if of_inputs == DETECT_ALL:
        return DETECT_ALL
    parts = ReadOptions(tier=of_inputs.tier, field=of_inputs.field)
    found = DETECT_ALL
    # A pipe cannot be tried first.
    if not any(is_stream(file.source) for file in files):
        encodings = (None, of_inputs.encoding)
        candidates = [replace(base, encoding=name) for base in (parts, DETECT_ALL) for name in encodings]
        found = next((options for options in candidates if _can_be_read(files, options)), DETECT_ALL)
    if (found.tier, found.field) != (parts.tier, parts.field):
        _log.warning("%s: is read without the inputs' --tier and --field", first_and_count(names_of(files)))
    return found


def read_tuning_text(
    files: Sequence[InputFile], inputs: ShardReader, cache: Cache | None, workspace: Workspace
) -> TuningText | None:
    """The speech in `files`, or None if there are none. `inputs` reads the text of the model."""
    if not files:
        return None
    _check_files(files, inputs.files)
    reader = replace(inputs, files=files, options=_reading_options(files, inputs.options))
    corpus = analyse_corpus(reader, cache, workspace)
    words = corpus.words()
    without_fillers, _ = words.without_fillers()
    if not len(without_fillers):
        raise input_error(files[0].path, None, "holds nothing but fillers; tune on other speech")
    return TuningText(files, corpus, has_fillers=len(without_fillers) < len(words))
