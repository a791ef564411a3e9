import pytest

import lmtools
from lmtools import Settings
from lmtools.gaps.model import load_gap_model
from lmtools.morphology.reanalysis import reanalysed
from lmtools.pipeline.analysis import read_words
from lmtools.wording.rates import learn_rates
from lmtools.wording.rule_files import read_rules


def learned(path, prior_finds):
    words = read_words(path)
    # Tokens have no grammar until they are analysed again, which `train` does too.
    is_split = " " in path.read_text("utf-8").replace("(F ", "")
    rates = learn_rates(reanalysed(words).words if is_split else words, read_rules(), prior_finds)
    return {name: list(of_rule.values()) for name, of_rule in rates.items()}


@pytest.mark.parametrize(
    "lines",
    [
        ["本を|読んでます", "(F えー)手紙を書くんですね|それで", "手紙を書く", "犬が見て|います"],
        [
            "本 を <sp> 読ん で ます",
            "えー+F 手紙 を 書く ん です ね <sp> それ で",
            "手紙 を 書く",
            "犬 が 見 て い ます",
        ],
    ],
    ids=["transcript", "tokens"],
)
def test_rates_are_the_speakers_shares_smoothed_toward_the_earlier_ones(write, lines):
    path = write("\n".join(lines * 5))
    assert learned(path, 1e-9)["verb"] == pytest.approx([0.5, 0.25])
    assert learned(path, 1e-9)["te-iru"] == pytest.approx([0.5])
    polite, explaining = learned(path, 1e9)["verb"]
    assert learned(path, 20)["verb"] == pytest.approx([(0.5 + polite) / 2, (0.25 + explaining) / 2])
    assert learned(path, 1)["yahari"] == learned(path, 1e9)["yahari"]


def test_a_trained_model_rewrites_as_its_speakers_talk(write, seen, tmp_path):
    rules = write("本市\n  0.1 うち\n", "rules.txt")
    speech = write("うちは|やっぱ寒い\n" * 500, "speech.txt")
    lmtools.train(speech, tmp_path / "gaps", Settings(rules=rules), held_out=0)
    assert load_gap_model(tmp_path / "gaps").rates["yahari"]["やっぱ"] > 0.95
    text = " ".join(seen("本市でやはり\n\n" * 100, rewrite=True, rules=rules, model=tmp_path / "gaps"))
    assert text.count("うち で やっぱ") - text.count("やっぱり") > 80
