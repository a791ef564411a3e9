"""The three selection methods of Aono et al. and their majority vote. The SVMs are scikit-learn's, kept as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lmtools.rescoring.selection.disputes import LANGUAGE_FEATURES, LEAD, POS_FEATURES
from lmtools.rescoring.selection.sides import CLASSES, PLAIN_CLASSES
from lmtools.runtime.archive import number, read_archive, require, write_archive
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, Output

KIND = "selector"
FORMAT_VERSION = 3
# The weight of Kaldi's lm_cost for a selector of format version 1 that has no language model.
_VERSION_1_KALDI_WEIGHT = 10.0
# The Gaussian kernel is exp(-GAMMA |x - y|^2). Two stretches that differ in one word's class are 2 apart.
GAMMA = 0.5
_ROWS_AT_ONCE = 1024


def _fit_pos(counts: Array, labels: Array) -> tuple[Array, Array, float]:
    """The support vectors, their coefficients and the bias of the Gaussian SVM."""
    from sklearn.svm import SVC

    # Most stretches have the same counts as some other, so duplicates become one row with a sample weight.
    rows, repeats = np.unique(np.column_stack([counts, labels]), axis=0, return_counts=True)
    svm = SVC(gamma=GAMMA).fit(rows[:, :-1], rows[:, -1], sample_weight=repeats)
    return svm.support_vectors_, svm.dual_coef_[0], float(svm.intercept_[0])


def _fit_language(log_probs: Array, labels: Array) -> Array:
    """The weights and the bias of the linear SVM. It learns on standardised values, and applies to raw ones."""
    from sklearn.svm import LinearSVC

    centre = log_probs.mean(axis=0)
    scale = np.maximum(log_probs.std(axis=0), 1e-6)
    svm = LinearSVC(dual=False).fit((log_probs - centre) / scale, labels)
    weights = svm.coef_[0] / scale
    return np.append(weights, svm.intercept_[0] - weights @ centre)


def _language_settings(manifest: Mapping[str, Any]) -> tuple[float, bool]:
    """A stored selector's `lm_weight` and `has_lm`. In version 1, a weight of 0 stood for no model."""
    weight = number(manifest["lm_weight"], "lm_weight")
    if manifest["format_version"] == 1:
        return weight or _VERSION_1_KALDI_WEIGHT, weight != 0
    require(isinstance(manifest["has_lm"], bool), "has_lm")
    return weight, manifest["has_lm"]


@dataclass(frozen=True)
class Selector:
    """The two trained SVMs. A positive margin chooses the second recogniser.

    Attributes:
        support: (vectors, 2 * classes). The support vectors of the SVM on parts of speech.
        coefficients: (vectors,). Their signed weights.
        bias: That SVM's bias.
        line: The two weights and the bias of the linear SVM on language likelihoods.
        lm_weight: The factor in training for a language model's scores, and for Kaldi's lm_cost.
        has_lm: Whether it was trained with a language model.
        is_plain: Whether it was trained without fillers and kinds of nouns, as before version 3.
    """

    support: Array
    coefficients: Array
    bias: float
    line: Array
    lm_weight: float
    has_lm: bool
    is_plain: bool = False

    @classmethod
    def fit(cls, features: Array, gains: Array, lm_weight: float, *, has_lm: bool = False) -> "Selector":
        """Train both SVMs on the stretches where one recogniser makes fewer errors, so that `gains` is not 0.

        If only one is ever better, both SVMs always choose it. `lm_weight` and `has_lm` are only stored.
        """
        is_decisive = gains != 0
        features = features[is_decisive]
        labels = gains[is_decisive] > 0
        if labels.all() or not labels.any():
            sign = 1.0 if labels.any() else -1.0
            no_vectors = np.empty((0, 2 * len(CLASSES)))
            return cls(no_vectors, np.empty(0), sign, np.array([0, 0, sign]), lm_weight, has_lm)
        support, coefficients, bias = _fit_pos(features[:, POS_FEATURES], labels)
        line = _fit_language(features[:, LANGUAGE_FEATURES], labels)
        return cls(support, coefficients, bias, line, lm_weight, has_lm)

    def pos_margins(self, counts: Array) -> Array:
        """The Gaussian SVM's margin for each row of counts. In numpy, since scikit-learn is slow to import."""
        margins = np.full(len(counts), self.bias)
        support_squares = (self.support**2).sum(axis=1)
        for start in range(0, len(counts), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            squares = (counts[rows] ** 2).sum(axis=1, keepdims=True)
            distances = squares - 2 * counts[rows] @ self.support.T + support_squares
            margins[rows] += np.exp(-GAMMA * distances) @ self.coefficients
        return margins

    def choices(self, features: Array) -> dict[str, Array]:
        """For each method, whether it takes the second recogniser in each stretch."""
        votes = {
            "pos": self.pos_margins(features[:, POS_FEATURES]) > 0,
            "language": features[:, LANGUAGE_FEATURES] @ self.line[:2] + self.line[2] > 0,
            "likelihood": features[:, LEAD] > 0,
        }
        return votes | {"vote": np.sum(list(votes.values()), axis=0) >= 2}

    def save(self, path: Output) -> None:
        manifest = {
            "classes": CLASSES,
            "gamma": GAMMA,
            "bias": self.bias,
            "lm_weight": self.lm_weight,
            "has_lm": self.has_lm,
        }
        with write_archive(path, KIND, FORMAT_VERSION, manifest) as archive:
            for name in ("support", "coefficients", "line"):
                archive.add_array(name, getattr(self, name))

    @classmethod
    def load(cls, path: Input) -> "Selector":
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            manifest = archive.manifest
            is_plain = manifest["format_version"] < 3
            classes = len(PLAIN_CLASSES if is_plain else CLASSES)
            support = archive.array("support", np.float64, (None, 2 * classes))
            coefficients = archive.array("coefficients", np.float64, (len(support),))
            line = archive.array("line", np.float64, (3,))
            bias = number(manifest["bias"], "bias")
            # A plain selector lacks the later classes, whose counts are then always 0.
            unused = np.zeros((len(support), len(CLASSES) - classes))
            support = np.hstack([support[:, :classes], unused, support[:, classes:], unused])
            return cls(support, coefficients, bias, line, *_language_settings(manifest), is_plain)
