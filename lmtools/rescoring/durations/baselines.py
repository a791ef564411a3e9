"""The linear regression baselines (equation 10): one for all phones, and one for each triphone.

The tree sees the utterance's mean vowel length and the local one, so the baselines regress on both.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.questions import NEXT, PHONE, PREVIOUS, VALUES
from lmtools.rescoring.durations.samples import PhoneSamples
from lmtools.runtime.native import Array

# A triphone with fewer samples backs off to its phone's regression, and such a phone to the overall one.
MIN_SAMPLES = 20
REGRESSORS = 3


def _contexts(samples: PhoneSamples) -> Array:
    """Each phone's triphone, as one index."""
    triples = [samples.attributes[:, column] for column in (PHONE, PREVIOUS, NEXT)]
    return np.asarray(np.ravel_multi_index(triples, (VALUES, VALUES, VALUES)))


def _sums_by_context(samples: PhoneSamples) -> Array:
    """For each triphone, the 4 by 4 matrix of the sums of products of 1, the two rates and the duration."""
    contexts = _contexts(samples)
    columns = [np.ones(len(samples)), *samples.rates.T, samples.milliseconds]
    sums = np.empty((VALUES**3, REGRESSORS + 1, REGRESSORS + 1))
    for row, column in np.ndindex(sums.shape[1:]):
        products = np.multiply(columns[row], columns[column], dtype=np.float64)
        sums[:, row, column] = np.bincount(contexts, weights=products, minlength=len(sums))
    return sums


def _least_squares(sums: Array) -> Array:
    """The least-squares coefficients for each matrix of sums."""
    inverses = np.linalg.pinv(sums[..., :REGRESSORS, :REGRESSORS], hermitian=True)
    coefficients = inverses @ sums[..., :REGRESSORS, REGRESSORS:]
    return np.asarray(coefficients[..., 0])


@dataclass(frozen=True)
class Baselines:
    """The regression coefficients of 1 and the two rates. `by_context` has a row for every triphone."""

    overall: Array
    by_context: Array

    @classmethod
    def fit(cls, samples: PhoneSamples) -> "Baselines":
        sums = _sums_by_context(samples)
        overall = _least_squares(sums.sum(axis=0))

        phone_sums = sums.reshape(VALUES, VALUES**2, REGRESSORS + 1, REGRESSORS + 1).sum(axis=1)
        frequent_phones = phone_sums[:, 0, 0] >= MIN_SAMPLES
        by_phone = np.where(frequent_phones[:, None], _least_squares(phone_sums), overall)

        by_context = np.repeat(by_phone, VALUES**2, axis=0)
        frequent_contexts = sums[:, 0, 0] >= MIN_SAMPLES
        by_context[frequent_contexts] = _least_squares(sums[frequent_contexts])
        return cls(overall, by_context)

    def predict(self, samples: PhoneSamples) -> dict[str, Array]:
        """Each phone's predicted duration in milliseconds, under the keys `linear_context` and `linear`."""
        regressors = np.column_stack([np.ones(len(samples)), samples.rates])
        return {
            "linear_context": (self.by_context[_contexts(samples)] * regressors).sum(axis=1),
            "linear": regressors @ self.overall,
        }
