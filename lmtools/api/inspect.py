"""`inspect`: report how input files are read, without building anything."""

from collections import Counter
from dataclasses import dataclass, replace

from lmtools.api.plan import Plan, make_plan
from lmtools.api.unused_settings import warn_if_given, warn_of_unsupported_settings
from lmtools.gaps.survey import Agreement, coincidences, count_pauses, document_openings
from lmtools.inputs.files import InputFile, Inputs, announce_formats, input_files, warn_of_notes
from lmtools.morphology.shard import load_words
from lmtools.pipeline.analysis import analyse_quietly
from lmtools.runtime.files import printable
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.runtime.sources import takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings


@dataclass(frozen=True)
class FileReport:
    """How one file is read.

    Attributes:
        path: The file.
        format: Its format, as `--format` names it.
        encoding: Its encoding.
        documents: The number of documents.
        words: The number of words, without fillers.
        pauses: The number of pauses that it marks inside documents.
        fillers: The number of fillers that it marks.
        dropped: How much was left out, by reason.
        lines: The starts of its first documents, as words.
        dropped_letters: How many kana and kanji were left out, by reason.
    """

    path: str
    format: str
    encoding: str
    documents: int
    words: int
    pauses: int
    fillers: int
    dropped: dict[str, int]
    lines: list[str]
    dropped_letters: dict[str, int]


@dataclass(frozen=True)
class PassedFile:
    """A file of a folder that is not read.

    Attributes:
        path: The file, or a folder that is not entered.
        reason: What kind of file it is.
    """

    path: str
    reason: str


@dataclass(frozen=True)
class Inspection(Result):
    """How the inputs are read.

    Attributes:
        files: A report for each file.
        documents: The sum over the files.
        words: The sum over the files.
        pauses: The sum over the files.
        fillers: The sum over the files.
        dropped: The sums over the files, by reason.
        agreement: How often pauses fall at punctuation. None unless spoken files have both.
        dropped_letters: The sums over the files, by reason.
        passed_over: Each file of the folders that is not read.
    """

    files: list[FileReport]
    documents: int
    words: int
    pauses: int
    fillers: int
    dropped: dict[str, int]
    agreement: Agreement | None
    dropped_letters: dict[str, int]
    passed_over: list[PassedFile]


def _report(file: InputFile, plan: Plan, workspace: Workspace, agreement_counts: Counter[str]) -> FileReport:
    """Read one file and report on it. Its counts of pauses and punctuation are added to `agreement_counts`."""
    corpus = analyse_quietly(plan.reader([file]), plan.cache, workspace)
    pauses = fillers = 0
    lines: list[str] = []
    for shard in corpus.shards:
        words = load_words(shard.path)
        pauses += count_pauses(words)
        fillers += int(words.is_filler.sum())
        lines = lines or document_openings(words, plan.gaps.spoken)
        if shard.origin.spoken:
            agreement_counts.update(coincidences(words))
    return FileReport(
        path=file.printable_path,
        format=file.format,
        encoding=file.encoding,
        documents=corpus.documents,
        words=corpus.word_count - fillers,
        pauses=pauses,
        fillers=fillers,
        dropped=dict(+file.dropped.items),
        lines=lines,
        dropped_letters=dict(+file.dropped.letters),
    )


@takes_streams
def inspect(inputs: Inputs, settings: Settings = DEFAULTS) -> Inspection:
    """Report each file's detected format, its counts, what is dropped from it, and its first lines as words.

    Args:
        inputs: A file or folder, or a list of them, in any format.
        settings: How to read the files.

    Returns:
        A report for each file, and their sums.

    Raises:
        UsageError: The format or encoding named is unknown.
        LmtoolsError: A file cannot be read.

    Example:
        >>> [file.format for file in inspect(["text.txt", "spoken.txt"]).files]
        ['text', 'transcript']
    """
    warn_of_unsupported_settings(settings, "inspect")
    if settings.no_cache:
        warn_if_given(settings, ["cache_dir"], "--no-cache is given too")
    plan = make_plan(replace(settings, pauses="marked", fillers="marked"))
    files = input_files(inputs)
    agreement_counts: Counter[str] = Counter()
    with Workspace(plan.resources) as workspace:
        reports = [
            _report(file, plan, workspace, agreement_counts) for file in track(files, "Reading", len(files))
        ]
    announce_formats([file.format for file in files])
    warn_of_notes(files)
    if any(file.format == "tokens" for file in files) and settings.unit != "char":
        warn_if_given(settings, ["unit", "user_dict"], "the words of the tokens format stay as they are")

    folders = dict.fromkeys(file.folder for file in files if file.folder)
    unread = [each for folder in folders for each in folder.passed_over.items()]
    dropped = sum(
        (file.dropped.items for file in files),
        Counter(reason.kind for _, reason in unread if reason.is_counted),
    )
    unread += [(file.path, file.passed_over) for file in files if file.passed_over]
    return Inspection(
        files=reports,
        documents=sum(report.documents for report in reports),
        words=sum(report.words for report in reports),
        pauses=sum(report.pauses for report in reports),
        fillers=sum(report.fillers for report in reports),
        dropped=dict(dropped),
        agreement=Agreement.of(agreement_counts),
        dropped_letters=dict(sum((file.dropped.letters for file in files), Counter[str]())),
        passed_over=[PassedFile(printable(path), reason.kind) for path, reason in unread],
    )
