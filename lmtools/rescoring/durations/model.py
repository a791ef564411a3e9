"""The file that `duration train` writes: the tree, and the baselines fitted to the same phones."""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.baselines import TERMS, Baselines
from lmtools.rescoring.durations.questions import ASKED, QUESTIONS, VALUES, WORD_ATTRIBUTES
from lmtools.rescoring.durations.tree import LEAF, SUMS, Tree
from lmtools.rescoring.inventory import NAMES
from lmtools.runtime.archive import read_archive, require, write_archive
from lmtools.runtime.files import PathLike

KIND, FORMAT_VERSION = "duration model", 1


@dataclass(frozen=True)
class DurationModel:
    tree: Tree
    baselines: Baselines
    usual_vowel: float

    @property
    def needs_words(self) -> bool:
        return bool(np.isin(ASKED[self.tree.questions[self.tree.questions != LEAF]], WORD_ATTRIBUTES).any())

    def save(self, path: PathLike, about: dict[str, object]) -> None:
        manifest = {
            "phones": NAMES,
            "questions": [q.text for q in QUESTIONS],
            "usual_vowel_ms": self.usual_vowel,
        }
        with write_archive(path, KIND, FORMAT_VERSION, manifest | about) as archive:
            for name, array in (vars(self.tree) | vars(self.baselines)).items():
                archive.add_array(name, array)

    @classmethod
    def load(cls, path: PathLike) -> "DurationModel":
        with read_archive(path, KIND, FORMAT_VERSION) as archive:
            questions = archive.array("questions", np.int32, (None,))
            yes, inner = archive.array("yes", np.int32, questions.shape), np.flatnonzero(questions != LEAF)
            require(LEAF <= questions.min() <= questions.max() < len(QUESTIONS), "questions")
            # Children come after their parent, so every walk ends.
            require(((inner < yes[inner]) & (yes[inner] < len(yes) - 1)).all(), "tree")
            tree = Tree(questions, yes, archive.array("sums", np.float64, (len(yes), SUMS)))
            overall = archive.array("overall", np.float64, (TERMS,))
            baselines = Baselines(overall, archive.array("by_context", np.float64, (VALUES**3, TERMS)))
            require(0 <= archive.manifest["usual_vowel_ms"] < 1e9, "vowel length")
            return cls(tree, baselines, float(archive.manifest["usual_vowel_ms"]))
