from collections import Counter

import pytest

import lmtools
from lmtools import Settings
from lmtools.gaps.model import STYLES, load_gap_model, model_path
from lmtools.wording.rule_files import read_rules


@pytest.mark.parametrize("rewrite", [False, True])
@pytest.mark.parametrize("style", [None, *STYLES])
def test_a_style_puts_3_to_9_fillers_in_100_words(sample, write, tmp_path, style, rewrite):
    text = write((sample / "text.txt").read_text("utf-8") * 10)
    lmtools.annotate(text, tmp_path / "said.tok", Settings(model=style, rewrite=rewrite))
    tokens = [token for token in (tmp_path / "said.tok").read_text("utf-8").split() if token[0] != "<"]
    fillers = Counter(token for token in tokens if token.endswith("+F"))
    assert 0.03 < fillers.total() / (len(tokens) - fillers.total()) < 0.09
    assert len(fillers) > 15
    if style != "dialogue":
        assert fillers.most_common(1)[0][0] == "えー+F"


def test_a_turn_of_dialogue_opens_with_other_fillers_than_a_lecture(seen):
    def commonest_opening(style):
        lines = seen("そうですね\n\n" * 500, model=style, pauses="crf", fillers="sample")
        openings = Counter(line.split()[0] for line in lines)
        return next(token for token, _ in openings.most_common() if token.endswith("+F"))

    assert (commonest_opening("lecture"), commonest_opening("dialogue")) == ("えー+F", "あ+F")


def test_only_a_turn_of_dialogue_opens_as_a_reply(seen):
    def openings(style):
        lines = seen("川は長い。\n\n" * 500, model=style, rewrite=True, pauses="none", fillers="none")
        return {line.split()[0] for line in lines}

    assert openings("lecture") == {"川"}
    assert openings("dialogue") == {"川", "はい", "うん", "そう"}


@pytest.mark.parametrize("style", STYLES)
def test_a_style_is_small_and_has_rates_only_for_some_of_todays_rules(style):
    assert model_path(style).stat().st_size <= 2 * 10**6
    rules = {
        rule.key: {option.text for option in rule.alternatives} for rules in read_rules() for rule in rules
    }
    rates = load_gap_model(style).rates
    assert 0 < len(rates) < len(rules) / 4
    stale = [key for key, of_rule in rates.items() if set(of_rule) != rules.get(key)]
    assert stale == [], "the rules have changed: build the styles again, as docs/development.md says"


def test_the_sources_are_credited():
    notice = model_path("lecture").with_name("NOTICE").read_text("utf-8")
    sources = ("J-CRe3", "JSUT", "Koniwa", "TEDxJP-10K", "Watanabe", "Ohta", "Murakami", "by-sa/4.0")
    assert [source for source in sources if source not in notice] == []
