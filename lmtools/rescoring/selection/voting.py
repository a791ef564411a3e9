"""The three judges of Aono et al., and their vote. The SVMs are trained by scikit-learn and kept as arrays."""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.selection.disputes import CLASSES, LANGUAGE_FEATURES, LEAD, POS_FEATURES
from lmtools.runtime.archive import read_archive, write_archive
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array

KIND, FORMAT_VERSION = "selector", 1
# The Gaussian kernel is exp(-GAMMA |x - y|^2). Two stretches that differ in one word's class are 2 apart.
GAMMA = 0.5
_ROWS_AT_ONCE = 1024


@dataclass(frozen=True)
class Selector:
    """`line` is the linear SVM's two weights and its bias. `lm_weight` is 0 if no language model was used."""

    support: Array
    coefficients: Array
    bias: float
    line: Array
    lm_weight: float

    @classmethod
    def fit(cls, features: Array, gains: Array, lm_weight: float) -> "Selector":
        """`gains` is the number of errors that choosing the second saves. Stretches with none teach nothing."""
        from sklearn.svm import SVC, LinearSVC

        features, labels = features[gains != 0], gains[gains != 0] > 0
        if labels.all() or not labels.any():
            sign = 1.0 if labels.any() else -1.0
            return cls(np.empty((0, 2 * len(CLASSES))), np.empty(0), sign, np.array([0, 0, sign]), lm_weight)
        # Most stretches have the same counts as some other, and a weight does the work of a repeat.
        rows, repeats = np.unique(
            np.column_stack([features[:, POS_FEATURES], labels]), axis=0, return_counts=True
        )
        by_pos = SVC(gamma=GAMMA).fit(rows[:, :-1], rows[:, -1], sample_weight=repeats)
        logs = features[:, LANGUAGE_FEATURES]
        centre, scale = logs.mean(axis=0), np.maximum(logs.std(axis=0), 1e-6)
        linear = LinearSVC(dual=False).fit((logs - centre) / scale, labels)
        weights = linear.coef_[0] / scale
        line = np.append(weights, linear.intercept_[0] - weights @ centre)
        return cls(
            by_pos.support_vectors_, by_pos.dual_coef_[0], float(by_pos.intercept_[0]), line, lm_weight
        )

    def pos_margins(self, counts: Array) -> Array:
        margins = np.full(len(counts), self.bias)
        for start in range(0, len(counts), _ROWS_AT_ONCE):
            part = counts[start : start + _ROWS_AT_ONCE]
            distances = (
                (part**2).sum(axis=1)[:, None] - 2 * part @ self.support.T + (self.support**2).sum(axis=1)
            )
            margins[start : start + len(part)] += np.exp(-GAMMA * distances) @ self.coefficients
        return margins

    def choices(self, features: Array) -> dict[str, Array]:
        """For each method, whether it takes the second recogniser in each stretch."""
        votes = {
            "pos": self.pos_margins(features[:, POS_FEATURES]) > 0,
            "language": features[:, LANGUAGE_FEATURES] @ self.line[:2] + self.line[2] > 0,
            "likelihood": features[:, LEAD] > 0,
        }
        return votes | {"vote": np.sum(list(votes.values()), axis=0) >= 2}

    def save(self, path: PathLike) -> None:
        manifest = {"classes": CLASSES, "gamma": GAMMA, "bias": self.bias, "lm_weight": self.lm_weight}
        with write_archive(path, KIND, FORMAT_VERSION, manifest) as archive:
            for name in ("support", "coefficients", "line"):
                archive.add_array(name, getattr(self, name))

    @classmethod
    def load(cls, path: PathLike) -> "Selector":
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            support = archive.array("support", np.float64, (None, 2 * len(CLASSES)))
            coefficients = archive.array("coefficients", np.float64, (len(support),))
            line, manifest = archive.array("line", np.float64, (3,)), archive.manifest
            return cls(support, coefficients, float(manifest["bias"]), line, float(manifest["lm_weight"]))
