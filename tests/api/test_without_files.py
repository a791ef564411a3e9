"""Text, open files, streams and loaded models give what paths do."""

import gzip
import io
import json
import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import LmtoolsError, Model, Settings, Text, UsageError

OPTIONS = Settings(cutoff=0.3)


def written(function, *arguments, **options):
    stream = io.StringIO()
    function(*arguments, output=stream, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "as_given",
    [Text, lambda text: Text(iter(text.splitlines())), io.StringIO, lambda text: [io.StringIO(text)],
     lambda text: io.BytesIO(gzip.compress(text.encode("cp932")))],
)  # fmt: skip
def test_text_in_memory_builds_the_model_of_its_file(sample, sample_model, as_given):
    text = (sample / "text.txt").read_text("utf-8")
    assert written(lmtools.build, as_given(text), settings=OPTIONS) == sample_model.read_text("utf-8")


def test_text_serves_for_settings_and_can_be_read_again(sample, tmp_path):
    settings = Settings(
        user_dict=io.StringIO("凪星堂\tナギボシドー"), pauses="none", fillers="none", encoding="cp932"
    )
    text = Text("凪星堂へ行く。")
    assert [written(lmtools.annotate, text, settings=settings) for _ in range(2)] == ["凪星堂 へ 行く\n"] * 2
    with open(sample / "test.txt", encoding="utf-8") as speech:
        settings = Settings(user_dict=settings.user_dict, order=2, smoothing="kn", cutoff=0, model="lecture")
        lmtools.build(text, tmp_path / "lm.arpa", settings, tune=speech)
    assert json.loads((tmp_path / "lm.arpa.json").read_bytes())["inputs"][0]["path"] == "<text>"


def test_stored_files_go_through_binary_streams(sample, sample_model):
    counts = io.BytesIO()
    lmtools.count(sample / "text.txt", counts)
    counts.seek(0)
    assert written(lmtools.build, counts, settings=OPTIONS) == sample_model.read_text("utf-8")
    with pytest.raises(UsageError, match="binary stream"):
        written(lmtools.count, sample / "text.txt")


def test_the_smaller_systems_take_them_too(examples, audio_examples, sample_model):
    assert lmtools.error_rates(Text("u1 犬 が 走る"), io.StringIO("u1 猫 が 走る")).words.substitutions == 1
    lists = examples / "nbest.jsonl"
    expected = written(lmtools.rerank, sample_model, lists)
    assert written(lmtools.rerank, Model(sample_model), Text(lists.read_text("utf-8"))) == expected
    audio = audio_examples / "hesitation.wav"
    assert lmtools.detect_filled_pauses(io.BytesIO(audio.read_bytes())) == lmtools.detect_filled_pauses(audio)


def test_a_loaded_model_is_not_read_again_and_stays_as_it_was(sample, sample_model, tmp_path):
    def results(model):
        test = sample / "test.txt"
        lmtools.export_julius(model, tmp_path / "julius")
        return [
            lmtools.perplexity(model, test),
            lmtools.score(model, test),
            lmtools.sample(model),
            written(lmtools.prune, model, size=400),
            written(lmtools.mix, [model, model]),
            (tmp_path / "julius" / "words.dict").read_bytes(),
        ]

    path = shutil.copytree(sample_model.parent, tmp_path / "copy") / "lm.arpa"
    model = Model(path)
    assert lmtools.check(model).ok
    path.unlink()
    assert results(model) == results(model) == results(sample_model)


def test_a_model_in_memory_keeps_the_settings_that_it_was_loaded_with():
    backward = written(lmtools.build, Text("犬 が 走る"), settings=Settings(reverse=True, cutoff=0))
    model = Model(Text(backward), Settings(reverse=True))
    assert "reverse:yes" in lmtools.perplexity(model, Text("犬 が 走る")).signature


def test_text_is_no_path_and_so_cannot_lose_its_content_as_one():
    with pytest.raises(TypeError):
        Path(Text("犬"))
    with pytest.raises(UsageError, match="a gap model must be given by its path"):
        written(lmtools.annotate, Text("犬"), settings=Settings(model=Text("犬")))


def test_mistakes_are_named(sample_model):
    with pytest.raises(LmtoolsError, match=r"lmtools\.Text"):
        lmtools.inspect(["犬が走る。"])
    with pytest.raises(LmtoolsError, match="<text>:2"):
        lmtools.inspect(Text(["a b", "a <sp>:7 b"]))
    for mistake in (lambda: Text([["犬"]]), lambda: lmtools.export_kaldi(sample_model, io.StringIO())):
        with pytest.raises(UsageError):
            mistake()


def test_scoring_unsplit_japanese_warns_once(sample_model, caplog):
    model = Model(sample_model)
    model.score("図書 館 は 凪星堂 スーパーコンピューター")
    assert not caplog.messages
    model.score("図書館は開きます")
    model.score_batch(["駅まで歩きます"])
    (message,) = caplog.messages
    assert "tokenize" in message
