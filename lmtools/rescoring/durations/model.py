"""The file that `duration train` writes: the tree, and the baselines fitted to the same phones."""

import logging
from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.baselines import REGRESSORS, Baselines
from lmtools.rescoring.durations.long_vowels import continues_vowel, is_long, with_long_vowels
from lmtools.rescoring.durations.phone_set import PHONE_NAMES
from lmtools.rescoring.durations.phone_table import PhoneTable
from lmtools.rescoring.durations.questions import ATTRIBUTE_ASKED, QUESTIONS, VALUES, WORD_ATTRIBUTES
from lmtools.rescoring.durations.samples import PhoneSamples, samples_of
from lmtools.rescoring.durations.tree import LEAF, SUMS, Tree
from lmtools.runtime.archive import number, read_archive, require, write_archive
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, Output

KIND = "duration model"
FORMAT_VERSION = 2
TREE = "tree"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DurationModel:
    """The decision tree and the baselines. `mean_vowel_ms` is the mean short vowel length of the training data.

    `joined_vowels` says that doubled vowels were always joined in training: within words if the tree asks about
    words, and else across them too. Format version 1 joined them only in inputs with no long vowel.
    """

    tree: Tree
    baselines: Baselines
    mean_vowel_ms: float
    joined_vowels: bool = True

    @property
    def needs_words(self) -> bool:
        questions = self.tree.questions[self.tree.questions != LEAF]
        return bool(np.isin(ATTRIBUTE_ASKED[questions], WORD_ATTRIBUTES).any())

    def samples(self, table: PhoneTable) -> PhoneSamples:
        """The samples of the table's phones other than silence, with long vowels joined as they were in training."""
        if self.joined_vowels:
            known = table if self.needs_words else table.without_words()
            return samples_of(with_long_vowels(known), self.mean_vowel_ms)
        if continues_vowel(table).any():
            _log.warning(
                "the input has doubled vowels, and this older model does not record whether training joined them; "
                "train it again"
            )
        has_long_vowels = is_long(table.phones).any()
        return samples_of(table if has_long_vowels else with_long_vowels(table), self.mean_vowel_ms)

    def prediction_errors(self, table: PhoneTable) -> dict[str, Array]:
        """The predicted less the real duration of each spoken phone in milliseconds, for the tree and each baseline."""
        samples = self.samples(table)
        tree_means, _ = self.tree.predict(samples)
        predicted = {TREE: tree_means, **self.baselines.predict(samples)}
        return {name: means - samples.milliseconds for name, means in predicted.items()}

    def save(self, path: Output, about: dict[str, object]) -> None:
        manifest = {
            "phones": PHONE_NAMES,
            "questions": [question.text for question in QUESTIONS],
            "usual_vowel_ms": self.mean_vowel_ms,
            "joined_vowels": self.joined_vowels,
        }
        with write_archive(path, KIND, FORMAT_VERSION, manifest | about) as archive:
            for name, array in (vars(self.tree) | vars(self.baselines)).items():
                archive.add_array(name, array)

    @classmethod
    def load(cls, path: Input) -> "DurationModel":
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            questions = archive.array("questions", np.int32, (None,))
            yes = archive.array("yes", np.int32, questions.shape)
            require(LEAF <= questions.min() <= questions.max() < len(QUESTIONS), "questions")
            # Children come after their parent, so every walk ends.
            inner = np.flatnonzero(questions != LEAF)
            require(((inner < yes[inner]) & (yes[inner] < len(yes) - 1)).all(), "tree")
            tree = Tree(questions, yes, archive.array("sums", np.float64, (len(yes), SUMS)))
            overall = archive.array("overall", np.float64, (REGRESSORS,))
            baselines = Baselines(overall, archive.array("by_context", np.float64, (VALUES**3, REGRESSORS)))
            require(tree.sums[:, 0].min() >= 0, "numbers of phones")
            mean_vowel_ms = number(archive.manifest["usual_vowel_ms"], "vowel length", 0, 1e9)
            joined_vowels = archive.manifest["format_version"] > 1 and archive.manifest["joined_vowels"]
            require(isinstance(joined_vowels, bool), "joined_vowels")
            return cls(tree, baselines, mean_vowel_ms, joined_vowels)
