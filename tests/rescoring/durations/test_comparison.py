"""Figures 9 and 10, against sorting each list by the plain formulas."""

import json
import random

import numpy as np
import pytest
from scipy.stats import binomtest, norm

import lmtools
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS
from lmtools.rescoring.durations.phone_table import PhoneTableBuilder
from lmtools.rescoring.durations.reranking import WEIGHTS_TRIED

SAID = list("kasatanaha")


def drawn_hypothesis(name, draw):
    """Each /m/ is a substitution and each added /N/ an insertion, and so the errors need no alignment."""
    phones = [phone if phone == "a" or draw.random() < 0.7 else "m" for phone in SAID]
    phones += ["N"] * draw.randrange(2)
    errors = phones.count("m") + phones.count("N")
    ends = np.cumsum([0.06 * draw.lognormvariate(0, 0.15 + 0.05 * errors) for _ in phones]).round(3).tolist()
    timed = [[*row, 0] for row in zip(phones, [0, *ends], ends, strict=False)]
    return {
        "utt": name,
        "words": ["傘"],
        "acoustic": draw.gauss(-errors, 3),
        "phones": timed,
        "errors": errors,
    }


def drawn_lists(prefix, model):
    """Each hypothesis also holds what each predictor's weight multiplies."""
    draw = random.Random(prefix)
    lists = [[drawn_hypothesis(f"{prefix}{n}", draw) for _ in range(draw.randint(1, 7))] for n in range(30)]
    for records in lists:
        records.sort(key=lambda record: -record["acoustic"])
        for record in records:
            phones, starts, ends, words = zip(*record["phones"], strict=True)
            builder = PhoneTableBuilder()
            builder.add("", "", PHONE_IDS.each(phones), np.subtract(ends, starts), words, [0])
            samples = model.samples(builder.finish())
            mean, variance = model.tree.predict(samples)
            logs = np.log10(norm.pdf(samples.milliseconds, mean, variance**0.5))
            record["tree"] = logs.mean() * np.mean([len(other["phones"]) for other in records])
            for name, predicted in model.baselines.predict(samples).items():
                record[name] = -np.abs(predicted - samples.milliseconds).sum() / 25
    return lists


def ranked_errors(lists, predictor, weight):
    def score(record):
        return record["acoustic"] + weight * record[predictor]

    return [[record["errors"] for record in sorted(records, key=score, reverse=True)] for records in lists]


def chosen_errors(lists, predictor, weight):
    return np.array([errors[0] for errors in ranked_errors(lists, predictor, weight)])


def best_rank(lists, predictor, weight):
    return np.mean([errors.index(min(errors)) + 1 for errors in ranked_errors(lists, predictor, weight)])


def signs(errors, others):
    better, worse = int((errors < others).sum()), int((errors > others).sum())
    p_value = binomtest(better, better + worse).pvalue if better + worse else 1
    return {"better": better, "worse": worse, "ties": len(errors) - better - worse, "p_value": p_value}


@pytest.fixture
def lists(model, write):
    drawn = {name: drawn_lists(name, DurationModel.load(model)) for name in ("test", "tuning")}
    for name, own in drawn.items():
        write("\n".join(json.dumps(record) for records in own for record in records), name)
    names = [records[0]["utt"] for own in drawn.values() for records in own]
    write("".join(f"{name} {' '.join(SAID)}\n" for name in names), "said")
    return drawn


def test_each_predictor_is_tuned_and_judged_by_itself(command, model, lists):
    line = ["duration", "rescore", model, "test", "--tune", "tuning", "--reference", "said", "-o", "best"]
    result = json.loads(command(*line, "--json").stdout)
    text = " ".join(command(*line).stdout.split())
    test = lists["test"]
    assert result["best_rank_before"] == pytest.approx(best_rank(test, "tree", 0))
    assert result["best_possible"]["error_rate"] == sum(map(min, ranked_errors(test, "tree", 0))) / 300
    assert result["after"] == result["predictors"]["tree"]["errors"]
    assert len({own["weight"] for own in result["predictors"].values()}) > 1

    for name, label in (("tree", "tree"), ("linear_context", "linear, by context"), ("linear", "linear")):
        found = result["predictors"][name]
        weight = WEIGHTS_TRIED[
            np.argmin([chosen_errors(lists["tuning"], name, w).sum() for w in WEIGHTS_TRIED])
        ]
        errors, rank = chosen_errors(test, name, weight), best_rank(test, name, weight)
        assert (found["weight"], found["errors"]["error_rate"], found["best_rank"]) == (
            weight,
            errors.sum() / 300,
            rank,
        )
        assert f"{label} {weight:g} {errors.sum() / 300:.2%} {rank:.2f}" in text
        assert found["against_first"] == signs(errors, chosen_errors(test, name, 0))
        against_tree = signs(errors, chosen_errors(test, "tree", result["weight"]))
        assert found["against_tree"] == (None if name == "tree" else against_tree)
        assert [list(point.values()) for point in found["curve"]] == [
            pytest.approx([w, chosen_errors(test, name, w).sum() / 300, best_rank(test, name, w)])
            for w in WEIGHTS_TRIED
        ]


def test_a_given_weight_serves_all_and_no_reference_compares_none(model, lists, tmp_path):
    result = lmtools.rescore(model, tmp_path / "test", weight=0.7, reference=tmp_path / "said")
    assert {name: own.errors.errors for name, own in result.predictors.items()} == {
        name: chosen_errors(lists["test"], name, 0.7).sum() for name in ("tree", "linear_context", "linear")
    }
    assert lmtools.rescore(model, tmp_path / "test").predictors == {}


def test_a_failed_search_has_no_rank_and_an_unaligned_list_keeps_its_order(command, model, write):
    failed = {"utt": "u", "hypotheses": []}
    unaligned = {"utt": "v", "texts": ["アキ", "アカ"], "scores": [-2, -1]}
    said = write("u アカ\nv アカ\n", "said")
    result = lmtools.rescore(model, write(f"{json.dumps(failed)}\n{json.dumps(unaligned)}"), reference=said)
    assert (result.best_rank_before, result.predictors["linear"].best_rank, result.after.errors) == (2, 2, 4)
    done = command("duration", "rescore", model, write(json.dumps(failed)), "--reference", said, "-o", "best")
    assert "none 100.00% - tree" in " ".join(done.stdout.split())
