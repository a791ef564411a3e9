import numpy as np
import pytest

from corpora import jsut
from corpora.gap_model import Speech, build_styles
from corpora.style_forms import in_all_spellings
from lmtools.gaps.labels import HOLDS_FILLER, HOLDS_PAUSE, label_gaps
from lmtools.gaps.model import STYLES, load_gap_model
from lmtools.morphology.words import START, document_ends
from lmtools.pipeline.analysis import read_words


@pytest.mark.parametrize("style", STYLES)
def test_the_recipe_gives_the_published_rates_on_its_own_text(sample, tmp_path, style):
    words = read_words(sample / "spoken.txt")
    build_styles(Speech(words, words, words))[style].save(tmp_path / "m", {})
    model = load_gap_model(tmp_path / "m")
    text = label_gaps(words).words
    marginals = model.crf.marginals(model.inventory.features(text))
    shares = marginals[(text.ids != START) & ~document_ends(text.ids)].mean(axis=0)
    fillers, pauses = shares @ HOLDS_FILLER, shares @ HOLDS_PAUSE
    both = shares @ (HOLDS_FILLER & HOLDS_PAUSE)
    np.testing.assert_allclose([fillers, both / fillers, both / pauses], [0.059, 0.56, 0.352], rtol=0.01)
    if style == "lecture":
        assert (marginals[text.ids == START] @ HOLDS_FILLER).mean() == pytest.approx(0.352, rel=0.01)
    assert model.rates.get("turn") == load_gap_model(style).rates.get("turn")


def test_respelling_keeps_each_fillers_count():
    spread = in_all_spellings({"その": 10, "じゃあ": 5})
    assert {form: count for form, count in spread.items() if count} == {"その": 9, "そのー": 1}


def test_jsuts_sentences_are_joined_by_pauses_and_one_with_a_pause_inside_a_word_is_left_out(write, tmp_path):
    write("犬が、走る。\n学校だ。\n猫も寝る。\n", jsut.TEXT.files[0])
    write("A: ^イ[ヌガ_ハ[シ]ル$\nB: ^ガッ_コーダ$\nC: ^ネ]コモ#ネ[ル$\n", jsut.LABELS.files[0])
    assert list(jsut.transcript(tmp_path, tmp_path)) == ["犬が(P)、走る。(P)猫も寝る。"]
