import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists

# A hypothesis's base score, its other score, and its errors. Few values make many ties.
ROWS = st.tuples(st.integers(-3, 3), st.integers(-3, 3), st.integers(0, 3))


@given(st.lists(st.lists(ROWS, max_size=4), min_size=1, max_size=5))
def test_choices_and_tuning_agree_with_enumeration(table):
    nbest = {f"u{number}": [Hypothesis(["x"] * row[2]) for row in rows] for number, rows in enumerate(table)}
    base, term, _ = np.array([row for rows in table for row in rows]).reshape(-1, 3).T
    lists = ScoredLists(nbest, base, [term])
    counter = ErrorCounter(lists, lambda _, hypothesis: Errors(insertions=len(hypothesis.words)))

    def errors_with(weight):
        return sum(max(rows, key=lambda row: row[0] + weight * row[1])[2] for rows in table if rows)

    weights = [0, 0.5, 1, 4]
    assert [counter.errors(lists.ranks(weight)).errors for weight in weights] == [*map(errors_with, weights)]
    assert counter.best_weights(zip(weights)) == (min(weights, key=errors_with),)
    fewest = sum(min(row[2] for row in rows) for rows in table if rows)
    assert counter.errors(counter.by_rank().argmin(axis=1)).errors == fewest
