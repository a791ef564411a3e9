"""The file that `duration train` writes: the tree, and the baselines fitted to the same phones."""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.baselines import TERMS, Baselines
from lmtools.rescoring.durations.phone_set import NAMES
from lmtools.rescoring.durations.phone_table import PhoneTable
from lmtools.rescoring.durations.questions import ASKED, QUESTIONS, VALUES, WORD_ATTRIBUTES
from lmtools.rescoring.durations.samples import samples_of
from lmtools.rescoring.durations.tree import LEAF, SUMS, Tree
from lmtools.runtime.archive import number, read_archive, require, write_archive
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array

KIND = "duration model"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class DurationModel:
    """`usual_vowel` is the mean short vowel of the training data, in milliseconds."""

    tree: Tree
    baselines: Baselines
    usual_vowel: float

    @property
    def needs_words(self) -> bool:
        """Whether the tree asks about a phone's word."""
        questions = self.tree.questions[self.tree.questions != LEAF]
        return bool(np.isin(ASKED[questions], WORD_ATTRIBUTES).any())

    def prediction_errors(self, table: PhoneTable) -> dict[str, Array]:
        """Predicted less real milliseconds of each spoken phone, for the tree and for each baseline."""
        samples = samples_of(table, self.usual_vowel)
        tree_means, _ = self.tree.predict(samples)
        predicted = {"tree": tree_means, **self.baselines.predict(samples)}
        return {name: means - samples.milliseconds for name, means in predicted.items()}

    def save(self, path: PathLike, about: dict[str, object]) -> None:
        """Write the model. `about` is added to its manifest."""
        manifest = {
            "phones": NAMES,
            "questions": [question.text for question in QUESTIONS],
            "usual_vowel_ms": self.usual_vowel,
        }
        with write_archive(path, KIND, FORMAT_VERSION, manifest | about) as archive:
            for name, array in (vars(self.tree) | vars(self.baselines)).items():
                archive.add_array(name, array)

    @classmethod
    def load(cls, path: PathLike) -> "DurationModel":
        """Read a model, and refuse one that is damaged."""
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            questions = archive.array("questions", np.int32, (None,))
            yes = archive.array("yes", np.int32, questions.shape)
            require(LEAF <= questions.min() <= questions.max() < len(QUESTIONS), "questions")
            # Children come after their parent, so every walk ends.
            inner = np.flatnonzero(questions != LEAF)
            require(((inner < yes[inner]) & (yes[inner] < len(yes) - 1)).all(), "tree")
            tree = Tree(questions, yes, archive.array("sums", np.float64, (len(yes), SUMS)))
            overall = archive.array("overall", np.float64, (TERMS,))
            baselines = Baselines(overall, archive.array("by_context", np.float64, (VALUES**3, TERMS)))
            require(tree.sums[:, 0].min() >= 0, "numbers of phones")
            usual_vowel = number(archive.manifest["usual_vowel_ms"], "vowel length", 0, 1e9)
            return cls(tree, baselines, usual_vowel)
