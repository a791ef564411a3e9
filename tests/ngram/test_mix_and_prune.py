import math

import pytest

import lmtools
from lmtools import Settings
from lmtools.ngram.model_files import load_model
from lmtools.ngram.pruning import perplexity_rises
from tests.decoders import arpa2fst, complaints, julius, kenlm_loads, needs_julius
from tests.reference import Arpa
from tests.strategies import zipf_lines


@pytest.fixture
def build(write, tmp_path):
    def built(name, lines, **options):
        lmtools.build(write("\n".join(lines), f"{name}.txt"), tmp_path / name, Settings(**options))
        return tmp_path / name

    return built


def test_a_mixture_of_other_vocabularies_and_orders(build, tmp_path):
    paths = (
        build("a", zipf_lines(150, types=15), order=2),
        build("b", zipf_lines(80, 1, 25), order=4, smoothing="kn"),
    )
    lmtools.mix(paths, tmp_path / "mixed", weights=[3, 1])
    mixed = Arpa(tmp_path / "mixed")
    parts = [Arpa(path) for path in paths]
    assert mixed.logs.keys() == parts[0].logs.keys() | parts[1].logs.keys()
    for ngram in mixed.logs.keys() - {("<s>",)}:
        first, second = (part.probability(*ngram) * (ngram[-1] in part.words) for part in parts)
        assert mixed.probability(*ngram) == pytest.approx(0.75 * first + 0.25 * second, rel=1e-4)
    assert mixed.largest_sum_error() < 1e-5


def test_a_model_without_pauses_looks_past_them(build, tmp_path):
    paths = build("a", ["a b c"] * 3), build("b", ["a <sp> b"] * 3)
    lmtools.mix(paths, tmp_path / "mixed")
    expected = (Arpa(paths[0]).probability("a", "b") + Arpa(paths[1]).probability("a", "<sp>", "b")) / 2
    assert Arpa(tmp_path / "mixed").probability("a", "<sp>", "b") == pytest.approx(expected, rel=1e-5)
    assert Arpa(tmp_path / "mixed").largest_sum_error() < 1e-5


def test_tuning_finds_the_weight_of_greatest_likelihood(build, write, tmp_path):
    def renamed(lines):
        return [line.replace("w1", "x") for line in lines]

    paths = build("a", zipf_lines(200, types=30)), build("b", renamed(zipf_lines(200, 1, 30)))
    lines = zipf_lines(30, 2, 30) + renamed(zipf_lines(10, 3, 30))
    parts = [Arpa(path) for path in paths]
    pairs = []
    for line in lines:
        tokens = f"<s> {line} </s>".split()
        for end in range(2, len(tokens) + 1):
            ngram = tokens[:end]
            pairs.append([part.probability(*ngram) if ngram[-1] in part.words else 0 for part in parts])

    def log_likelihood(weight):
        return sum(math.log(weight * a + (1 - weight) * b) for a, b in pairs if a + b)

    best = max((step / 200 for step in range(1, 200)), key=log_likelihood)
    result = lmtools.mix(paths, tmp_path / "mixed", tune=write("\n".join(lines)))
    assert result.weights[0] == pytest.approx(best, abs=0.005)


def test_unknown_words_do_not_move_the_tuned_weights(build, write, tmp_path):
    # Most of the second model's text is outside its vocabulary, so it finds any unknown word likely.
    lines = zipf_lines(200, types=30)
    paths = build("a", lines, order=1), build("b", zipf_lines(200, 1, 300), order=1, vocab_size=5)
    known = zipf_lines(40, 2, 30)
    with_unknown = [f"{line} new{number} other{number} more{number}" for number, line in enumerate(known)]
    first, second = (
        lmtools.mix(paths, tmp_path / "mixed", tune=write("\n".join(text))).weights
        for text in (known, with_unknown)
    )
    assert second == pytest.approx(first)
    assert second[0] > 0.9
    with pytest.raises(lmtools.LmtoolsError, match="no word that the models know"):
        lmtools.mix(paths, tmp_path / "mixed", tune=write("new other more"))


def test_an_ngrams_worth_is_the_relative_entropy_of_dropping_it(build):
    path = build("a", zipf_lines(80, types=12), cutoff=0)
    arpa = Arpa(path)
    model = load_model(path).model
    shares = arpa.stationary_shares()
    for row, found in zip(model.orders[2].words[::7], perplexity_rises(model)[1][::7], strict=True):
        *context, dropped = (model.vocabulary[word] for word in row)
        before = {word: arpa.probability(*context, word) for word in arpa.words}
        unlisted = [word for word in arpa.words if word == dropped or (*context, word) not in arpa.logs]
        lower = {word: arpa.probability(context[1], word) for word in unlisted}
        scale = sum(before[word] for word in unlisted) / sum(lower.values())
        history = shares[tuple(context)]
        entropy = history * sum(
            before[word] * math.log(before[word] / (scale * lower[word])) for word in unlisted
        )
        assert found == pytest.approx(math.expm1(entropy), rel=1e-2, abs=1e-8)


@pytest.mark.parametrize("options", [{"size": 60}, {"size": 400}, {"threshold": 1e-4}, {"threshold": 9}])
def test_pruned_models_keep_their_contexts_and_sum_to_one(build, tmp_path, options):
    path = build("a", zipf_lines(200, types=30, pauses=0.2), order=4, smoothing="kn")
    result = lmtools.prune(path, tmp_path / "small", **options)
    small, whole = Arpa(tmp_path / "small"), Arpa(path)
    assert len(small.logs) == options.get("size", sum(result.ngrams)) < len(whole.logs)
    assert all(ngram[:-1] in small.logs for ngram in small.logs if len(ngram) > 1)
    assert small.largest_sum_error() < 1e-5
    assert lmtools.check(tmp_path / "small").problems == []


def test_a_julius_pair_stays_mirrored(build, tmp_path):
    lines = zipf_lines(200, types=30)
    forward, backward = build("f", lines, order=2), build("b", lines, reverse=True)
    result = lmtools.prune(backward, tmp_path / "small", threshold=1e-3, mirror=forward)
    unmirrored = lmtools.prune(backward, tmp_path / "x", threshold=1e-3)
    assert result.ngrams[1] == result.ngrams_before[1] > unmirrored.ngrams[1]
    assert result.ngrams[2] < result.ngrams_before[2]


@needs_julius
def test_mixed_and_pruned_models_load_in_every_decoder(command, sample, sample_model, tmp_path):
    lmtools.build(sample / "spoken.txt", tmp_path / "spoken", Settings(smoothing="kn", order=4))
    command("mix", sample_model, "spoken", "--tune", sample / "test.txt", "-o", "mixed")
    command("prune", "mixed", "--size", 1500, "-o", "pruned")
    for path in (tmp_path / "mixed", tmp_path / "pruned"):
        lmtools.export_julius(path, tmp_path / "j")
        log = julius("-nlr", path, "-v", tmp_path / "j" / "words.dict")
        assert (complaints(log), "sentence1" in log) == ([], True)
        assert kenlm_loads(path)
        assert arpa2fst(path, tmp_path / "fst", tmp_path / "words").returncode == 0
