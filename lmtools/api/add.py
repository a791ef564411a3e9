"""`add`: put terms into a model that is already built."""

import math
from dataclasses import dataclass

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.errors import UsageError, input_error
from lmtools.ngram.assumptions import unit_of
from lmtools.ngram.model_files import check_model_output, files_of_models, load_model, save_model
from lmtools.pipeline.term_adding import add_terms
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams


@dataclass(frozen=True)
class AddResult(Result):
    """What `add` wrote.

    Attributes:
        terms: The number of different terms in the list.
        new_words: The number of those that the model lacked.
        ngrams: The number of n-grams of each order, from 1, in the new model.
    """

    terms: int
    new_words: int
    ngrams: list[int]


@takes_streams
def add(model: Input, terms: Input, output: Output, *, boost: float = 1) -> AddResult:
    """Add terms to a built model. Each gets a share of the n-grams of its POS, or of a known word that is like it.

    Args:
        model: Any toolkit's ARPA file of words, perhaps compressed.
        terms: A term list. A line has a term, and optionally its reading, its POS and a known word used like it.
        output: The ARPA file to write.
        boost: The factor for the probabilities of the terms, including those that the model already has. A
            factor below 1 applies only to new terms.

    Returns:
        The number of terms, and the model's new size.

    Raises:
        UsageError: `boost` is not above 0.
        LmtoolsError: The model cannot be read or is a model of characters, or the list is malformed.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> add("lm.arpa", lmtools.Text("凪星堂,なぎほしどう"), "new.arpa").new_words
        1
    """
    if not 0 < boost < math.inf:
        raise UsageError(f"--boost must be above 0, not {boost}")
    check_model_output(output, [*files_of_models(model), terms])
    dictionary = UserDictionary.read(terms)
    stored = load_model(model)
    unit = stored.description.settings.get("unit") or unit_of(stored.model.vocabulary)
    if stored.description.tokenizer:
        raise input_error(
            model,
            None,
            f"can hold only the tokens of {stored.description.tokenizer.name}; put the terms in its text and rebuild",
        )
    if unit == "char":
        raise input_error(
            model,
            None,
            "is a model of characters, which holds no words; put the terms in its text and rebuild",
        )
    extended, description, readings = add_terms(stored.parts(), dictionary, unit, boost=boost)
    save_model(extended, output, description, readings)
    new_words = len(extended.vocabulary) - len(stored.model.vocabulary)
    return AddResult(len({term.key for term in dictionary.terms}), new_words, extended.sizes)
