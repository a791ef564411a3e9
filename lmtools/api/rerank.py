"""`rerank`: reorder a recogniser's N-best lists with a language model."""

from dataclasses import dataclass
from itertools import islice

from lmtools.api.loading import load_scoring_model
from lmtools.errors import UsageError
from lmtools.evaluation.error_rates.matching import References
from lmtools.ngram.model_files import files_of_models
from lmtools.rescoring.language.score_checks import check_scores, has_language_scores
from lmtools.rescoring.language.text_errors import ErrorChange, character_counter, error_changes
from lmtools.rescoring.language.weights import (
    GivenWeights,
    check_weights,
    scored_lists,
    untuned_weights,
    weights_to_try,
)
from lmtools.rescoring.nbest.inputs import NBestInput, check_tuning, read_lists
from lmtools.rescoring.nbest.language_scores import LanguageModel, LanguageScores
from lmtools.rescoring.nbest.writing import files_of_lists, write_best
from lmtools.runtime.files import check_output
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams
from lmtools.settings import DEFAULT_LM_WEIGHT, DEFAULTS


@dataclass(frozen=True)
class HypothesisScore:
    """How one hypothesis scored.

    Attributes:
        text: The hypothesis as it was written.
        total: The weighted sum that ranks it, in log10.
        log10: Its log10 probability in the model, with its end, and with unknown words as plain `<unk>`.
        words: The number of the model's words in it.
        oov: How many of those the model does not know.
    """

    text: str
    total: float
    log10: float
    words: int
    oov: int


@dataclass(frozen=True)
class Reranking(Result):
    """N-best lists after reranking with a language model.

    Attributes:
        utterances: The number of lists.
        hypotheses: The number of hypotheses in all of them.
        lm_weight: The weight of the model, as given, tuned or by default.
        word_penalty: What was added to a score for each word.
        decoder_weight: The weight of the recogniser's own language score; None if it has none.
        changed: How many utterances have a new best hypothesis.
        words: The word errors before and after, or None without a reference.
        characters: The character errors before and after, or None without a reference.
        best: Each utterance's chosen text, as it was written.
        scores: Each utterance's hypotheses with their scores, in the order of the input.
    """

    utterances: int
    hypotheses: int
    lm_weight: float
    word_penalty: float
    decoder_weight: float | None
    changed: int
    words: ErrorChange | None
    characters: ErrorChange | None
    best: dict[str, str]
    scores: dict[str, list[HypothesisScore]]


def load_language_model(path: Input) -> LanguageModel:
    """Load an ARPA model to score hypotheses, which it splits into words as `ppl` splits test text."""
    loaded = load_scoring_model(path, DEFAULTS)
    return LanguageModel(loaded.scorer, loaded.options, loaded.description.unknown_types, loaded.plan.terms)


def _scores(lists: NBestInput, totals: Array, language: LanguageScores) -> dict[str, list[HypothesisScore]]:
    texts = [hypothesis.written for hypothesis in lists.hypotheses]
    columns = (totals, language.log_probs, language.words, language.unknown)
    rows = map(HypothesisScore, texts, *(column.tolist() for column in columns))
    return {name: list(islice(rows, len(hypotheses))) for name, hypotheses in lists.nbest.items()}


@takes_streams
def rerank(
    model: Input,
    nbest: Input,
    output: Output | None = None,
    *,
    tune: Input | None = None,
    tune_reference: Input | None = None,
    reference: Input | None = None,
    lm_weight: float | None = None,
    word_penalty: float | None = None,
    decoder_weight: float | None = None,
) -> Reranking:
    """Rerank each utterance's N-best list with a language model.

    Args:
        model: An ARPA file, perhaps compressed. Hypotheses are normalised and split as its training text was.
        nbest: JSON Lines of text and scores, a Julius log, or a folder of Kaldi's tables.
        output: Where to write the chosen text, as Kaldi text.
        tune: Other N-best lists. The weights that are not given are those with the fewest character errors on them.
        tune_reference: The reference text of `tune`. By default, `reference`.
        reference: The reference text of `nbest`, for the errors before and after.
        lm_weight: The factor for the model's scores. Untuned, it is 0.3; or 10 if the recogniser has a
            language score of its own.
        word_penalty: Added to a hypothesis's log10 score for each word. Untuned, it makes up for the cost of an
            average word; or is 0 if the recogniser has a language score of its own.
        decoder_weight: The factor for that language score. Untuned, it is 0, so that the model replaces it.

    Returns:
        The chosen text, the weights, and how the choices compare with the recogniser's.

    Raises:
        UsageError: `tune` lacks a reference or a weight to choose, an option would have no effect, or a weight
            is out of range.
        LmtoolsError: An input is malformed, its scores are missing or not log probabilities, a reference lacks
            an utterance, or `output` is an input.

    Example:
        >>> import lmtools
        >>> from pathlib import Path
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> line = '{"utt": "u1", "texts": ["新しい都処刑です。", "新しい図書館です。"], "scores": [-4.1, -4.3]}'
        >>> _ = Path("nbest.jsonl").write_text(line, "utf-8")
        >>> rerank("lm.arpa", "nbest.jsonl", lm_weight=0.3).best
        {'u1': '新しい図書館です。'}
    """
    given = GivenWeights(lm_weight, word_penalty, decoder_weight)
    check_tuning(tune, tune_reference, reference)
    check_weights(given)
    check_output(output, [*files_of_models(model), *files_of_lists(nbest, tune), tune_reference, reference])
    loaded = load_language_model(model)
    lists, tuning = read_lists(nbest, reference, tune, tune_reference, DEFAULT_LM_WEIGHT)
    check_scores(lists, tuning)
    is_separate = has_language_scores(lists)
    if decoder_weight is not None and not is_separate:
        raise UsageError(
            f"{nbest} has no separate language scores for --decoder-weight to weigh; leave it out"
        )

    language = loaded.score(lists.hypotheses)
    scored = scored_lists(lists, language)
    if tuning:
        candidates = weights_to_try(given, is_separate=is_separate)
        scored_tuning = scored_lists(tuning, loaded.score(tuning.hypotheses))
        counter = character_counter(scored_tuning, References(tuning.references, with_fillers=False))
        weights = counter.best_weights(candidates)
    else:
        weights = untuned_weights(given, scored, language, is_separate=is_separate)
    ranks = scored.ranks(*weights)

    words = characters = None
    if reference is not None:
        words, characters = error_changes(scored, ranks, References(lists.references, with_fillers=False))
    best = {name: hypothesis.written for name, hypothesis in scored.chosen(ranks).items()}
    if output is not None:
        write_best(output, best)
    lm_weight, word_penalty, decoder_weight = map(float, weights)
    return Reranking(
        utterances=len(best),
        hypotheses=len(lists.hypotheses),
        lm_weight=lm_weight,
        word_penalty=word_penalty,
        decoder_weight=decoder_weight if is_separate else None,
        changed=int((ranks > 0).sum()),
        words=words,
        characters=characters,
        best=best,
        scores=_scores(lists, scored.totals(*weights), language),
    )
