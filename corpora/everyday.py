"""Build `everyday`, the bundled background model. See lmtools/ngram/data/NOTICE."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import lmtools
from corpora import everyday_texts
from corpora.gap_model import JCRE3
from lmtools import LmtoolsError, Settings
from lmtools.inputs.files import Inputs
from lmtools.morphology.morae import kana_reading
from lmtools.ngram.agreement import in_one_case
from lmtools.ngram.description import Description
from lmtools.ngram.mixing import mix_models
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import StoredModel, load_model, save_model
from lmtools.ngram.pruning import best, perplexity_rises, pruned
from lmtools.ngram.readings import Readings, WordReadings, joint_readings
from lmtools.ngram.reducing import with_only
from lmtools.ngram.well_formed import well_formed
from lmtools.runtime.progress import enable_progress
from lmtools.symbols import MARKERS, is_filler

WORDS = 50_000
NGRAMS = 600_000
LICENCE = "CC BY-SA 4.0; built from the works that lmtools' NOTICE file credits"

_LEAST_LATIN_COUNT = 4
_KN = Settings(smoothing="kn", vocab_size=0)
_TYPED = replace(_KN, format="text")


@dataclass(frozen=True)
class Part:
    """One kind of text, how its model is built, and that model's weight. docs/method.md says how they were chosen."""

    name: str
    settings: Settings
    weight: float


CHAT = Part("chat", replace(_TYPED, model="dialogue", rewrite=True), 0.62)
PROSE = Part("prose", replace(_TYPED, rewrite=True), 0.22)
# The translators kept the speakers' own wording.
MEETINGS = Part("meetings", replace(_TYPED, model="dialogue", fillers="none"), 0.08)
DIALOGUES = Part("dialogues", _KN, 0.04)
WORD_LIST = Part("word list", replace(_TYPED, order=1, smoothing="wb", pauses="none", fillers="none"), 0.04)


def _as_documents(texts: Iterable[str]) -> lmtools.Text:
    return lmtools.Text(f"{text.strip()}\n\n" for text in texts if text.strip())


def _inputs(downloads: Path) -> dict[Part, Inputs]:
    return {
        CHAT: _as_documents(everyday_texts.chat(downloads)),
        PROSE: _as_documents(everyday_texts.prose(downloads)),
        MEETINGS: _as_documents(everyday_texts.meetings(downloads)),
        DIALOGUES: JCRE3.get(downloads) / JCRE3.files[0],
        WORD_LIST: _as_documents(everyday_texts.word_list()),
    }


def _is_word(word: str, forms: WordReadings) -> bool:
    """What the analyser cannot read is mostly a slip of the keys or a face, unless it is a common Latin word."""
    is_common = bool(forms.written) and sum(forms.counts.values()) >= _LEAST_LATIN_COUNT
    return is_common or any(forms.counts) or bool(kana_reading(word))


def _vocabulary(model: BackoffModel, readings: Readings, size: int) -> set[str]:
    """The fillers, and the likeliest words."""
    fillers = set(filter(is_filler, model.vocabulary))
    logs = model.orders[0].log_probabilities
    words = [word for word, forms in readings.items() if word not in fillers and _is_word(word, forms)]
    words.sort(key=lambda word: (-logs[model.ids[word]], word))
    return fillers | set(words[: size - len(fillers)])


def combine(parts: dict[Part, StoredModel], output: Path, words: int = WORDS, ngrams: int = NGRAMS) -> None:
    """Mix the parts' models, keep the likeliest words and the worthiest n-grams, and write the result."""
    models = in_one_case(list(parts.values()))
    total = sum(part.weight for part in parts)
    mixture = mix_models([stored.model for stored in models], [part.weight / total for part in parts])
    readings = joint_readings(stored.readings() for stored in models)
    kept = _vocabulary(mixture, readings, words)
    model = with_only(mixture, kept)
    model = well_formed(pruned(model, best(perplexity_rises(model), ngrams - len(model.vocabulary))))

    settings = {name: models[0].description.settings[name] for name in ("unit", "sentence_end", "reverse")}
    description = Description(
        settings=settings | {"licence": LICENCE},
        inputs=[{"path": part.name, "format": "text", "weight": part.weight} for part in parts],
        counts={"unknown_types": len(mixture.ids.keys() - kept - set(MARKERS))},
    )
    save_model(model, output, description, {word: forms for word, forms in readings.items() if word in kept})


def build_parts(downloads: Path, folder: Path) -> dict[Part, StoredModel]:
    parts = {}
    for part, inputs in _inputs(downloads).items():
        lmtools.build(inputs, folder / f"{part.name}.arpa", part.settings)
        parts[part] = load_model(folder / f"{part.name}.arpa")
    return parts


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m corpora.everyday", description=__doc__)
    parser.add_argument(
        "--downloads", type=Path, default=Path("build/corpora"), help="where the corpora are kept"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("build/everyday.arpa.xz"), help="the model's file"
    )
    options = parser.parse_args()
    enable_progress()
    try:
        with TemporaryDirectory() as folder:
            combine(build_parts(options.downloads, Path(folder)), options.output)
    except (LmtoolsError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {options.output}")


if __name__ == "__main__":
    main()
