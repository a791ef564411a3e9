import gzip
import json
import zipfile

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from tests.reference import Arpa
from tests.strategies import zipf_lines


@pytest.fixture
def built(tmp_path):
    def build(inputs, weights=None, **options):
        lmtools.build(inputs, tmp_path / "lm.arpa", Settings(**options), weights=weights)
        return (tmp_path / "lm.arpa").read_bytes()

    return build


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": 5, "cutoff": 0},
        {"order": 1},
        {"pauses": "trigram"},
        {"pauses": "comma", "order": 4, "reverse": True},
    ],
)
def test_shards_and_workers_do_not_change_the_model(built, sample, tiny_shards, monkeypatch, options):
    whole = built(sample / "text.txt", **options)
    tiny_shards()
    assert built(sample / "text.txt", jobs=1, **options) == whole
    if not options:
        monkeypatch.setattr("lmtools.pipeline.analysis.LEAST_FOR_PROCESSES", 0)
        assert built(sample / "text.txt", jobs=2, no_cache=True) == whole


@pytest.mark.parametrize("options", [{}, {"vocab_size": 40}])
def test_a_count_file_gives_the_model_of_its_text(built, sample, tmp_path, options):
    lmtools.count(sample / "text.txt", tmp_path / "counts")
    assert built(tmp_path / "counts", **options) == built(sample / "text.txt", **options)


def test_a_count_file_gives_a_lower_order_up_to_the_rounding_of_its_counts(built, sample, tmp_path):
    lmtools.count(sample / "text.txt", tmp_path / "counts")
    built(tmp_path / "counts", order=2)
    from_counts = Arpa(tmp_path / "lm.arpa")
    built(sample / "text.txt", order=2)
    from_text = Arpa(tmp_path / "lm.arpa")
    assert from_counts.logs == pytest.approx(from_text.logs, abs=2e-7)
    assert from_counts.backoffs == pytest.approx(from_text.backoffs, abs=2e-7)


def test_a_weight_of_two_is_the_text_twice(built, sample, tmp_path):
    spoken, test = sample / "spoken.txt", sample / "test.txt"
    lmtools.count(spoken, tmp_path / "counts")
    expected = built([spoken, spoken, test])
    assert built([tmp_path / "counts", test], [2, 1]) == built([spoken, test], [2, 1]) == expected
    assert built([spoken, test]) != expected


def test_annotated_text_gives_the_same_model(sample, tmp_path):
    lmtools.annotate(sample / "text.txt", tmp_path / "text.tok")
    lmtools.build(sample / "text.txt", tmp_path / "a.arpa")
    direct = Arpa(tmp_path / "a.arpa")
    (tmp_path / "words").write_text("\n".join(direct.words), "utf-8")
    lmtools.build(tmp_path / "text.tok", tmp_path / "b.arpa", Settings(vocab=tmp_path / "words"))
    first, second = (
        lmtools.perplexity(tmp_path / name, sample / "test.txt").pp for name in ("a.arpa", "b.arpa")
    )
    assert first == pytest.approx(second, rel=0.01)


def test_the_vocabulary_is_by_frequency_then_code_point(built, write, tmp_path):
    text = write("z z z c b a えー+F")
    built(text, vocab_size=3)
    assert set(Arpa(tmp_path / "lm.arpa").words) == {"<unk>", "</s>", "z", "a", "b", "えー+F"}
    built(text, vocab=write("c 12\nunseen\n", "words"))
    assert set(Arpa(tmp_path / "lm.arpa").words) == {"<unk>", "</s>", "c", "unseen"}
    assert json.loads((tmp_path / "lm.arpa.json").read_text("utf-8"))["counts"]["unknown_types"] == 4


def test_a_compressed_model_holds_the_same_text(built, sample, tmp_path):
    lmtools.build(sample / "text.txt", tmp_path / "lm.arpa.gz")
    assert gzip.decompress((tmp_path / "lm.arpa.gz").read_bytes()) == built(sample / "text.txt")


def test_count_files_that_cannot_serve_are_refused(built, sample, tmp_path, write):
    counts = tmp_path / "counts"
    lmtools.count(sample / "test.txt", counts, Settings(order=2))
    with pytest.raises(LmtoolsError, match="holds 2-grams"):
        built(counts, order=3)
    with pytest.raises(LmtoolsError, match="--unit surface"):
        built(counts, unit="pos")
    with pytest.raises(LmtoolsError, match="damaged"):
        built(write(counts.read_bytes()[:-100]))
    with zipfile.ZipFile(counts, "w") as archive:
        archive.writestr("manifest.json", '{"kind": "counts", "format_version": 99}')
    with pytest.raises(LmtoolsError, match="upgrade lmtools"):
        built(counts)


@pytest.mark.parametrize("order", range(1, 7))
def test_the_reverse_model_is_that_of_the_reversed_text(write, tmp_path, order):
    lines = zipf_lines(100, types=12, pauses=0.3)
    texts = (
        write("\n".join(lines), "a"),
        write("\n".join(" ".join(line.split()[::-1]) for line in lines), "b"),
    )
    lmtools.build(texts[0], tmp_path / "a.arpa", Settings(order=order, cutoff=0.777, reverse=True))
    lmtools.build(texts[1], tmp_path / "b.arpa", Settings(order=order, cutoff=0.777))
    assert Arpa(tmp_path / "a.arpa").logs == pytest.approx(Arpa(tmp_path / "b.arpa").logs, abs=1e-5)
    first, second = (lmtools.perplexity(f"{text}.arpa", text).pp for text in texts)
    assert first == pytest.approx(second, rel=1e-5)


def test_counts_can_go_to_a_device(sample):
    assert lmtools.count(sample / "test.txt", "/dev/null").ngrams > 0
