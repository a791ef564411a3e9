"""The gap model that `train` writes: the CRF, the filler selection model and the trigram baseline."""

import os
from dataclasses import dataclass, field, fields
from functools import lru_cache
from pathlib import Path

import numpy as np

from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.gaps.crf import Crf
from lmtools.gaps.features import OUTSIDE, WINDOW, FeatureVocabulary
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import HOLDS_FILLER, LABELS, NOTHING
from lmtools.gaps.trigram import PauseTrigram
from lmtools.morphology.analyser import ANALYSER, require_same_analyser
from lmtools.runtime.archive import ArchiveReader, number, read_archive, require, write_archive
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input, Output, required_path
from lmtools.symbols import FILLER_SUFFIX
from lmtools.wording.rules import Rates

KIND = "gap model"
# Version 1 has no rates and no user dictionary, and whole counts of fillers. Version 2 has terms of three fields.
FORMAT_VERSION = 3
STYLES = ("lecture", "dialogue")
DEFAULT_STYLE = STYLES[0]
_BUNDLED = Path(__file__).parent / "data"
# No trained weight comes near this, and exp of a sum of them stays finite.
_MAX_WEIGHT = 100


@dataclass(frozen=True)
class GapModel:
    """What predicts pauses and fillers. `inventory` gives the feature ids that `crf` and `trigram` take.

    `rates` are those of the rewriting rules. A model that has none takes the default style's.
    `terms` were kept whole in its training data.
    """

    inventory: FeatureVocabulary
    crf: Crf
    selection: FillerSelection
    trigram: PauseTrigram
    rates: Rates = field(default_factory=dict)
    terms: UserDictionary = NO_TERMS

    @property
    def filler_words(self) -> list[str]:
        return [form + FILLER_SUFFIX for form in self.selection.forms]

    def save(self, path: Output, about: dict[str, object]) -> None:
        manifest = {"analyser": ANALYSER, "labels": LABELS, **about}
        if self.terms:
            manifest["user_dictionary"] = self.terms.terms
        with write_archive(path, KIND, FORMAT_VERSION, manifest) as archive:
            archive.add_json("rates.json", self.rates)
            for name in ("inventory", "crf", "selection", "trigram"):
                part = getattr(self, name)
                for member in fields(part):
                    value = getattr(part, member.name)
                    if isinstance(value, list):
                        archive.add_json(f"{name}/{member.name}.json", value)
                    else:
                        archive.add_array(f"{name}/{member.name}", value)


def _read_pair_keys(archive: ArchiveReader, name: str, inventory: FeatureVocabulary) -> Array:
    """Stored `pair_keys`, checked to be pairs of the inventory's word ids and to be sorted."""
    keys = archive.array(name, np.int64, (None,))
    ids = keys.view(np.uint32)
    require(ids.max(initial=0) < len(inventory.words) and (np.diff(keys) > 0).all(), name)
    return keys


def _read_crf(archive: ArchiveReader, inventory: FeatureVocabulary) -> Crf:
    keys = _read_pair_keys(archive, "crf/word_pair_keys", inventory)
    tags = len(inventory.pos)
    shapes = {
        "bias": (),
        "transitions": (len(LABELS),),
        "word": (len(inventory.words), WINDOW),
        "pos": (tags, WINDOW),
        "pos_pair": (tags, tags, WINDOW - 1),
        "mora": (len(inventory.morae),),
        "word_pair": (len(keys), WINDOW - 1),
    }
    weights = {
        name: archive.array(f"crf/{name}", np.float32, (*shape, len(LABELS)))
        for name, shape in shapes.items()
    }
    require(all(np.abs(array).max(initial=0) < _MAX_WEIGHT for array in weights.values()), "weights")
    present = archive.array("crf/present", np.bool_, (len(LABELS),))
    require(present[NOTHING], "labels")
    return Crf(present=present, word_pair_keys=keys, **weights)


def _read_selection(archive: ArchiveReader, crf: Crf) -> FillerSelection:
    forms = archive.words("selection/forms.json")
    contexts = archive.strings("selection/contexts.json")
    count_type = np.int32 if archive.manifest["format_version"] == 1 else np.float64
    counts = archive.array("selection/counts", count_type, (len(contexts), len(forms)))
    require(bool(forms) == bool(contexts) == crf.present[HOLDS_FILLER].any(), "fillers")
    require(all(form.split() == [form] for form in forms), "fillers")
    require((counts >= 0).all(), "filler counts")
    require(counts.sum(axis=1).all(), "filler counts")
    return FillerSelection(forms, contexts, counts)


def _read_trigram(archive: ArchiveReader, inventory: FeatureVocabulary) -> PauseTrigram:
    keys = _read_pair_keys(archive, "trigram/pair_keys", inventory)
    after_word = archive.array("trigram/after_word", np.float32, (len(inventory.words),))
    after_pair = archive.array("trigram/after_pair", np.float32, keys.shape)
    require(all(0 <= shares.min() <= shares.max() <= 1 for shares in (after_word, after_pair)), "trigram")
    return PauseTrigram(after_word, keys, after_pair)


def _read_rates(archive: ArchiveReader) -> Rates:
    if archive.manifest["format_version"] == 1:
        return {}
    return {
        rule: {form: number(rate, "rates", 0, 1) for form, rate in of_rule.items()}
        for rule, of_rule in archive.json("rates.json").items()
    }


@lru_cache(maxsize=2)
def _load(path: str, _identity: tuple[int, int, int]) -> GapModel:
    """Read a gap model's file. `_identity` only keys the cache, so that a changed file is read again."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        # A gap model adds no spelled numbers to a language model, so an earlier normalisation needs no warning.
        require_same_analyser(path, archive.manifest["analyser"], quietly=True)
        names = [archive.strings(f"inventory/{member.name}.json") for member in fields(FeatureVocabulary)]
        require(all(len(values) > OUTSIDE for values in names), "inventory")
        inventory = FeatureVocabulary(*names)
        crf = _read_crf(archive, inventory)
        selection = _read_selection(archive, crf)
        trigram = _read_trigram(archive, inventory)
        terms = UserDictionary.restore(archive.manifest.get("user_dictionary", ()))
        return GapModel(inventory, crf, selection, trigram, _read_rates(archive), terms)


def model_path(name: Input) -> Path:
    """The file of a gap model: the user's if it exists, or else that of the bundled style with this name."""
    path = required_path(name, "a gap model")
    return _BUNDLED / f"{path}.model" if name in STYLES and not os.path.isfile(path) else Path(path)


def default_model_path() -> Path:
    """The bundled file of the default style, even if the working directory has a file of that name."""
    return _BUNDLED / f"{DEFAULT_STYLE}.model"


def default_rates() -> Rates:
    return load_gap_model(default_model_path()).rates


def load_gap_model(name: Input) -> GapModel:
    """The model in a file, or a bundled style. Each process reads a file once."""
    path = os.fspath(model_path(name))
    status = os.stat(path)
    return _load(path, (status.st_ino, status.st_mtime_ns, status.st_size))
