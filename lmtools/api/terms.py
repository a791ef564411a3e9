"""`terms`: list the words whose reading the user should check."""

from collections.abc import Sequence
from dataclasses import dataclass

from lmtools.api.loading import models_and_files, word_frequencies
from lmtools.api.plan import Plan, make_plan, paths_read
from lmtools.corpus.containers.tables import write_table
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.latin import LATIN
from lmtools.corpus.terms.term import Term, key_of
from lmtools.errors import UsageError
from lmtools.export.guessing import MAX_GUESSES
from lmtools.export.variants import counted_variants, evident_pronunciation, guesses
from lmtools.inputs.files import Inputs
from lmtools.morphology.compounds import Candidate
from lmtools.morphology.mecab import entries_spelled
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.user_words import terms_by_word
from lmtools.ngram.model_files import files_of_models
from lmtools.ngram.readings import Readings, WordReadings, joint_readings, readings_of
from lmtools.pipeline.analysis import AnalysedCorpus, analyse_corpus
from lmtools.pipeline.term_finding import MOST_COMPOUNDS, typical_compounds
from lmtools.runtime.files import check_output
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Output, takes_streams
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULTS, Settings
from lmtools.symbols import MARKERS, is_filler, without_pos


@dataclass(frozen=True)
class UnsureTerm:
    """A word that UniDic cannot read.

    Attributes:
        term: The word as it is most often written.
        readings: The guesses in katakana, the likeliest first; none if there is no guess.
        count: How often it occurs; in a model that has no readings beside it, its probability.
    """

    term: str
    readings: list[str]
    count: float


@dataclass(frozen=True)
class CompoundTerm(UnsureTerm):
    """A compound or a rare noun that is typical of the text.

    Attributes:
        doubtful: False if each of its words is common, and has only one likely reading.
    """

    doubtful: bool


@dataclass(frozen=True)
class TermsResult(Result):
    """The words whose reading the user should check.

    Attributes:
        terms: The commonest first. With compounds, which also have `doubtful`, the doubtful readings stand first.
    """

    terms: list[UnsureTerm]


def _readings_in(corpus: AnalysedCorpus, plan: Plan) -> Readings:
    word_statistics = corpus.word_types.finish("surface")
    term_words = terms_by_word(plan.terms, "surface")
    word_statistics.join_cases(term_words)
    return dict(readings_of(word_statistics, word_statistics.frequencies | term_words, term_words))


def _is_unsure(word: str, forms: WordReadings) -> bool:
    """Whether the word has no reading from the text, from UniDic or from its own spelling."""
    if word in MARKERS or is_filler(word) or counted_variants(forms.counts) or evident_pronunciation(word):
        return False
    # Split text and other toolkits' models come without readings, but UniDic may know the word.
    if any(entry.reading for entry in entries_spelled(normalise(without_pos(word)))) and not forms.written:
        return False
    try:
        text = Term.parse(forms.written or without_pos(word)).text
    except ValueError:
        return False
    return not kana_reading(text.replace("・", "")) and not LATIN.fullmatch(text)


def _with_compounds(guessed: list[UnsureTerm], compounds: Sequence[Candidate]) -> list[UnsureTerm]:
    """Merge the two lists: doubtful compounds, some guessed words, the other compounds, the other guessed words.

    Only as many guessed words come early as the compounds leave room for, so that a long list buries no compound.
    """
    taken = {each.term for each in guessed}
    listed = [
        CompoundTerm(
            each.text, [each.reading] if each.reading else [], each.alone + each.nested, each.doubt > 0
        )
        for each in sorted(compounds, key=lambda each: -each.doubt)
        if each.text not in taken
    ]
    doubtful = sum(each.doubtful for each in listed)
    room = (MOST_COMPOUNDS - len(listed)) // MAX_GUESSES
    return [*listed[:doubtful], *guessed[:room], *listed[doubtful:], *guessed[room:]]


@takes_streams
def terms(
    inputs: Inputs, output: Output | None = None, settings: Settings = DEFAULTS, *, compounds: bool = False
) -> TermsResult:
    """List the words whose reading is guessed or missing, to correct and give back as a term list.

    Args:
        inputs: A file or folder, or a list of them: text in any format, or ARPA models.
        output: The list to write, with a line for each guess. It has tabs, or commas if its name ends in .csv.
        settings: How to read. The terms of `user_dict` that have a reading are not listed again.
        compounds: Also list up to 300 compounds and rare nouns that are typical of the texts, against `everyday`.

    Returns:
        The words, the commonest first.

    Raises:
        UsageError: `compounds` is set, and every input is a model.
        LmtoolsError: An input cannot be read, or the output is one of the files read.

    Example:
        >>> import lmtools
        >>> terms(lmtools.Text("GitHubでPythonの本を読む。Pythonは楽しい。")).terms[0]
        UnsureTerm(term='Python', readings=['パイソン'], count=2.0)
    """
    models, files = models_and_files(inputs)
    if output is not None:
        check_output(output, [*paths_read(files, settings), *files_of_models(*models)])
    plan = make_plan(settings)
    if compounds and not files:
        raise UsageError(
            "--compounds needs the text, since a model holds only short n-grams; give that instead"
        )
    of_texts: Readings = {}
    typical: list[Candidate] = []
    if files:
        with Workspace(plan.resources) as workspace:
            corpus = analyse_corpus(plan.reader(files), plan.cache, workspace)
            of_texts = _readings_in(corpus, plan)
            typical = typical_compounds(corpus, plan.terms) if compounds else []
    readings = joint_readings([of_texts, *map(word_frequencies, models)])

    with_reading = {term.key for term in plan.terms.terms if term.reading}
    unsure = [
        word
        for word, forms in readings.items()
        if _is_unsure(word, forms) and key_of(without_pos(word)) not in with_reading
    ]
    found = []
    for word in track(unsure, "Guessing", len(unsure)):
        counts, written = readings[word]
        guessed = list(filter(None, guesses(word, written)))
        found.append(UnsureTerm(written or without_pos(word), guessed, sum(counts.values())))
    found.sort(key=lambda each: (-each.count, each.term))
    found = _with_compounds(found, typical)
    if output is not None:
        write_table(output, ((each.term, reading) for each in found for reading in each.readings or [""]))
    return TermsResult(found)
