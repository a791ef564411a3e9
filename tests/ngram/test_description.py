import gzip
import json
import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import Settings

FIRST = Path(__file__).parents[1] / "stored" / "1"


@pytest.fixture(scope="module")
def built(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    kinds = {"forward": {}, "backward": {"reverse": True}, "pos": {"unit": "pos"}, "char": {"unit": "char"}}
    for name, options in kinds.items():
        lmtools.build(sample / "text.txt", folder / name, Settings(**options))
    return folder


@pytest.fixture
def ppl(sample):
    return lambda model, **options: lmtools.perplexity(model, sample / "test.txt", **options)


@pytest.mark.parametrize("engine", ["lmtools", "kenlm"])
def test_a_description_is_found_beside_a_compressed_a_converted_or_a_linked_copy(
    built, tmp_path, ppl, caplog, engine
):
    expected = ppl(built / "backward", engine=engine)
    text = (built / "backward").read_bytes()
    for suffix in (".json", ".readings"):
        shutil.copy(built / f"backward{suffix}", tmp_path / f"a{suffix}")
    (tmp_path / "a.gz").write_bytes(gzip.compress(text))
    shutil.copy(built / "backward.json", tmp_path / "b.xz.json")
    (tmp_path / "b").write_bytes(text.replace(b"\n", b"\r\n"))
    (tmp_path / "c").symlink_to(built / "backward")
    # KenLM may be built without zlib.
    for name in ("b", "c") if engine == "kenlm" else ("a.gz", "b", "c"):
        assert ppl(tmp_path / name, engine=engine) == expected
    lmtools.prune(tmp_path / "a.gz", tmp_path / "d", threshold=0)
    copied, own = (
        path.read_bytes().splitlines()[1:] for path in (tmp_path / "d.readings", built / "backward.readings")
    )
    assert copied == own
    assert not caplog.messages


@pytest.mark.parametrize(
    ("name", "said"), [("forward", "words"), ("pos", "their POS"), ("char", "characters")]
)
def test_without_a_description_the_unit_is_guessed_and_said(built, tmp_path, ppl, caplog, name, said):
    assert ppl(shutil.copy(built / name, tmp_path)).pp == ppl(built / name).pp
    (warning,) = caplog.messages
    assert f"{said} that runs forward" in warning


def test_a_bare_model_of_another_unit_is_not_mixed_in_silence(built, tmp_path, caplog):
    lmtools.mix([shutil.copy(built / "char", tmp_path), built / "forward"], tmp_path / "mixed")
    assert "seem to be characters" in caplog.text


def test_every_command_says_that_a_bare_model_seems_backward(built, sample, examples, tmp_path, ppl, caplog):
    bare = shutil.copy(built / "backward", tmp_path)
    lmtools.prune(bare, tmp_path / "pruned", threshold=0)
    for use in (
        lambda: ppl(bare),
        lambda: ppl(bare, engine="kenlm"),
        lambda: ppl(tmp_path / "pruned"),
        lambda: lmtools.Model(bare),
        lambda: lmtools.sample(bare, count=1),
        lambda: lmtools.score(bare, sample / "test.txt"),
        lambda: lmtools.export_kaldi(bare, tmp_path / "kaldi"),
        lambda: lmtools.mix([built / "forward", bare], tmp_path / "mixed"),
        lambda: lmtools.rerank(bare, examples / "first.jsonl"),
    ):
        caplog.clear()
        use()
        assert "seem to run backward" in caplog.text
    caplog.clear()
    assert ppl(bare, settings=Settings(reverse=True)).pp == ppl(built / "backward").pp
    assert "seem" not in caplog.text


@pytest.mark.parametrize("engine", ["lmtools", "kenlm"])
def test_the_description_of_another_model_of_the_same_size_is_not_believed(
    built, tmp_path, ppl, caplog, engine
):
    sizes = [
        json.loads((built / f"{name}.json").read_bytes())["counts"]["ngrams"]
        for name in ("forward", "backward")
    ]
    assert sizes[0] == sizes[1]
    shutil.copy(built / "backward.json", tmp_path / "forward.json")
    assert ppl(shutil.copy(built / "forward", tmp_path), engine=engine).pp == pytest.approx(
        ppl(built / "forward").pp
    )
    assert "describes another model" in caplog.text


def test_a_description_of_version_1_is_believed_but_doubted_if_the_direction_seems_wrong(
    built, tmp_path, ppl, caplog
):
    stored = json.loads((built / "backward.json").read_bytes()) | {"format_version": 1}
    del stored["checksum"], stored["user_dictionary"], stored["cutter"]
    assert stored.keys() - {"tuning"} == json.loads((FIRST / "lm.arpa.json").read_bytes()).keys()
    (tmp_path / "lm.json").write_text(json.dumps(stored))
    assert ppl(shutil.copy(built / "backward", tmp_path / "lm")) == ppl(built / "backward")
    assert not caplog.messages
    ppl(shutil.copy(built / "forward", tmp_path / "lm"))
    assert "seem to run forward" in caplog.text


def test_a_flag_that_contradicts_the_description_is_obeyed_with_a_warning(built, ppl, caplog):
    assert ppl(built / "forward", settings=Settings(reverse=True)).pp > 2 * ppl(built / "forward").pp
    assert "built without --reverse" in caplog.text


def test_equal_signatures_mean_equal_perplexities(write, tmp_path):
    for smoothing in ("wb", "kn"):
        lmtools.build(
            write("a b <sp> c\nb a c\n"), tmp_path / smoothing, Settings(smoothing=smoothing, cutoff=0)
        )
    texts = ["a b c", "b a c", "a <sp> b c", "a b <sp> c", "a\nb c", "a b\nc"]
    results = [lmtools.perplexity(tmp_path / model, write(text)) for model in ("wb", "kn") for text in texts]
    assert len({result.signature for result in results}) == len({result.pp_plain for result in results}) == 12
    comparable = {tuple(result.signature.split("|")[:2]) for result in results}
    assert len(comparable) == 2


@pytest.mark.parametrize("name", ["forward", "backward"])
def test_a_signature_does_not_depend_on_shards(built, sample, tiny_shards, name):
    whole = lmtools.perplexity(built / name, sample / "text.txt").signature
    tiny_shards()
    assert lmtools.perplexity(built / name, sample / "text.txt").signature == whole


def test_the_unit_of_tokens_is_the_one_that_they_have(write, tmp_path):
    lmtools.build(write("犬+名詞 が+助詞 走る+動詞\n"), tmp_path / "lm.arpa")
    assert lmtools.perplexity(tmp_path / "lm.arpa", write("犬が走る。")).oov == 0
