"""The real flashlight and pyctcdecode decode with the export, and NeMo's form is that of its source."""

import json
import re

import kenlm
import numpy as np
import pytest

import lmtools
from lmtools import Settings, Text
from tests.reference import Arpa

SAID, MISHEARD = "図書館は、3月に開きます。", "図書館は、3月に開きまず。"


@pytest.fixture
def model(tokenizer, tmp_path):
    text = Text([SAID] * 3 + ["公園は彁です。"])
    lmtools.build(text, tmp_path / "lm.arpa", Settings(tokenizer=tokenizer.path, fillers="none", cutoff=0))
    return tmp_path / "lm.arpa"


def emissions(tokenizer, tokens, blank):
    """A network that is torn between the two sentences, and a little surer of the wrong one."""
    paths = [
        [token for piece in tokenizer.cut(text) for token in (piece, blank)] for text in (SAID, MISHEARD)
    ]
    chances = np.full((max(map(len, paths)), len(tokens)), 1e-9)
    for path, chance in zip(paths, (0.45, 0.55), strict=True):
        for frame, token in enumerate(path + [blank] * (len(chances) - len(path))):
            chances[frame, tokens.index(token)] += chance
    return np.log(chances).astype(np.float32)


def exported(model, tokenizer):
    folder = model.parent / "ctc"
    result = lmtools.export_ctc(model, folder)
    tokens = (folder / "tokens.txt").read_text("utf-8").splitlines()
    blank = re.search("blank_token='(.*?)'", result.usage)[1]
    assert tokens[: len(tokenizer.labels)] == tokenizer.labels
    return result, tokens, blank, emissions(tokenizer, tokens, blank)


@pytest.mark.parametrize(("weight", "is_right"), [(0, False), (1, True)])
def test_flashlight_hears_what_the_model_expects(model, tokenizer, weight, is_right):
    flashlight = pytest.importorskip("flashlight.lib.text.decoder")
    dictionary = pytest.importorskip("flashlight.lib.text.dictionary")
    kenlm = pytest.importorskip("flashlight.lib.text.decoder.kenlm")
    result, tokens, blank, logs = exported(model, tokenizer)
    language = kenlm.KenLM(result.files[0], dictionary.Dictionary(result.files[1]))
    options = flashlight.LexiconFreeDecoderOptions(
        beam_size=50, beam_size_token=4, beam_threshold=50, lm_weight=weight, sil_score=0, log_add=False,
        criterion_type=flashlight.CriterionType.CTC,
    )  # fmt: skip
    decoder = flashlight.LexiconFreeDecoder(options, language, tokens.index(blank), tokens.index(blank), [])
    best = decoder.decode(logs.ctypes.data, *logs.shape)[0]
    pieces = [tokens[number] for number in best.tokens if tokens[number] != blank]
    assert (pieces == tokenizer.cut(SAID)) == is_right


def test_the_printed_lines_decode_with_pyctcdecode(model, tokenizer):
    pyctcdecode = pytest.importorskip(
        "pyctcdecode", reason="pyctcdecode pins an old numpy; install it with --no-deps"
    )
    result, _, _, logs = exported(model, tokenizer)
    lines = result.usage.partition("# pyctcdecode:")[2]
    right = "".join(tokenizer.cut(SAID)).replace("▁", " ")
    for code, is_right in ((lines, True), (lines.replace("alpha=0.2", "alpha=0"), False)):
        names = {"pyctcdecode": pyctcdecode, "json": json, "logits": logs}
        exec(code, names)
        assert (names["text"] == right) == is_right


def test_nemo_gets_characters_for_ids_and_unk_only_alone(model, tokenizer, tmp_path):
    result = lmtools.export_nemo(model, tmp_path / "nemo")
    assert f"vocab_size={len(tokenizer.labels)})" in result.usage
    logs = {}
    with open(result.files[0], encoding="utf-8") as lines:
        assert next(lines) == "\\data\\\n"
        for log, words, *_ in (line.rstrip("\n").split("\t") for line in lines if "\t" in line):
            symbols = re.findall(r"(<s>|</s>|<unk>|.)\s?", words)
            assert "<unk>" not in symbols or len(symbols) == 1
            ngram = tuple(each if len(each) > 1 else tokenizer.labels[ord(each) - 100] for each in symbols)
            logs[ngram] = float(log)
    assert logs == pytest.approx(
        {key: log for key, log in Arpa(model).logs.items() if key == ("<unk>",) or "<unk>" not in key}
    )
    assert all(ngram[1:] in logs and ngram[:-1] in logs for ngram in logs if len(ngram) > 1)
    characters = " ".join(chr(tokenizer.labels.index(piece) + 100) for piece in tokenizer.cut(SAID))
    assert kenlm.Model(result.files[0]).score(characters) == pytest.approx(
        lmtools.score(model, Text(SAID)).sentences[0].log10, abs=1e-4
    )
