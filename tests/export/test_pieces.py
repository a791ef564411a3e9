"""The real torchaudio, pyctcdecode and NeMo run the lines that the exports print."""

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


@pytest.mark.decoders
def test_the_printed_lines_decode_with_torchaudio(model, tokenizer):
    torch = pytest.importorskip("torch")
    pytest.importorskip("torchaudio")
    result, _, _, logs = exported(model, tokenizer)
    lines = result.usage.partition("# pyctcdecode:")[0]
    for code, is_right in ((lines, True), (lines.replace("lm_weight=0.5", "lm_weight=0"), False)):
        names = {}
        exec(code, names)
        best = names["decoder"](torch.from_numpy(logs)[None])[0][0]
        # The decoder starts and ends with its token for silence.
        heard, said = (
            "".join(each).strip("▁Ġ|")
            for each in (names["decoder"].idxs_to_tokens(best.tokens), tokenizer.cut(SAID))
        )
        assert (heard == said) == is_right


@pytest.mark.decoders
def test_a_ctc_tokenizer_of_transformers_keeps_its_added_tokens(write, tmp_path):
    transformers = pytest.importorskip("transformers")
    letters = [*sorted(set(SAID)), "|", "[UNK]", "[PAD]"]
    vocabulary = write(json.dumps({letter: number for number, letter in enumerate(letters)}), "vocab.json")
    theirs = transformers.Wav2Vec2CTCTokenizer(str(vocabulary), unk_token="[UNK]", pad_token="[PAD]")
    theirs.save_pretrained(tmp_path / "saved")
    lmtools.build(Text(SAID), tmp_path / "lm.arpa", Settings(tokenizer=tmp_path / "saved"))
    assert lmtools.export_ctc(tmp_path / "lm.arpa", tmp_path / "ctc").tokens == len(theirs) > len(letters)
    tokens = (tmp_path / "ctc/tokens.txt").read_text("utf-8").splitlines()
    assert tokens == theirs.convert_ids_to_tokens(list(range(len(theirs))))


@pytest.mark.parametrize(
    ("name", "added"),
    [
        ("added_tokens.json", {"<s>": 3, "</s>": 4}),
        (
            "tokenizer_config.json",
            {"added_tokens_decoder": {"3": {"content": "<s>"}, "4": {"content": "</s>"}}},
        ),
    ],
)
def test_tokens_that_stand_beside_a_vocab_json_are_exported(write, tmp_path, name, added):
    write('{"犬": 0, "猫": 1, "[PAD]": 2}', "saved/vocab.json")
    write(json.dumps(added), f"saved/{name}")
    lmtools.build(Text("犬と猫"), tmp_path / "lm.arpa", Settings(tokenizer=tmp_path / "saved"))
    lmtools.export_ctc(tmp_path / "lm.arpa", tmp_path / "ctc")
    assert (tmp_path / "ctc/tokens.txt").read_text("utf-8").split() == ["犬", "猫", "[PAD]", "<s>", "</s>"]


@pytest.mark.decoders
def test_the_printed_lines_decode_with_pyctcdecode(model, tokenizer):
    pytest.importorskip("pyctcdecode", reason="pyctcdecode pins an old numpy; install it with --no-deps")
    result, _, _, logs = exported(model, tokenizer)
    lines = result.usage.partition("# pyctcdecode:")[2]
    right = "".join(tokenizer.cut(SAID)).replace("▁", " ")
    for code, is_right in ((lines, True), (lines.replace("alpha=0.2", "alpha=0"), False)):
        names = {"logits": logs}
        exec(code, names)
        assert (names["text"] == right) == is_right


@pytest.mark.decoders
def test_the_printed_lines_give_nemo_our_scores(model, tokenizer, tmp_path):
    torch = pytest.importorskip("torch")
    pytest.importorskip("nemo")
    names = {}
    exec(lmtools.export_nemo(model, tmp_path / "nemo").usage, names)
    ids = torch.tensor([list(map(tokenizer.labels.index, tokenizer.cut(SAID)))])
    ours = lmtools.score(model, Text(SAID)).sentences[0].log10
    assert names["lm"].score_sentences(ids, eos=True).sum().item() == pytest.approx(
        ours * np.log(10), abs=1e-3
    )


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
