"""Any bytes give a result or an LmtoolsError. LMTOOLS_FUZZ_ROUNDS makes the run longer.

Kernels check their indices in the tests, so a stray one is an IndexError here.
"""

import io
import json
import math
import os
import random
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings
from tests.corpus.fixtures import SPOKEN, WRITTEN
from tests.mutations import with_an_odd_member, with_odd_fields, with_odd_json

STORED = Path(__file__).parent / "stored"
ROUNDS = int(os.environ.get("LMTOOLS_FUZZ_ROUNDS", "40"))
PIECES = [
    *(bytes([byte]) for byte in b'()|<>{}[]",;:\\\t\n \0\xff-.09e'),
    b"(F ",
    b"nan",
    b"null",
    b"9" * 30,
    "あ".encode(),
]


def mutated(data, draw):
    data = bytearray(data)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at, other = draw.randrange(len(data) + 1), draw.randrange(len(data) + 1)
        replacement = draw.choice([b"", draw.choice(PIECES), draw.randbytes(1), data[other : other + 20]])
        data[at : at + draw.choice([0, 1, 1, 4, 30])] = replacement
    return bytes(data)


def either(*mutations):
    return lambda data, draw: draw.choice(mutations)(data, draw)


def with_a_mutated_member(data, draw):
    """Mutating the zip itself would mostly test its checksums."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w") as target:
        victim = draw.choice(source.namelist())
        for name in source.namelist():
            member = source.read(name)
            if name == victim and name.endswith(".npy") and draw.random() < 0.7 and len(member) > 128:
                at = draw.randrange(128, len(member))
                member = member[:at] + draw.randbytes(1) + member[at + 1 :]
            elif name == victim:
                member = mutated(member, draw)
            target.writestr(name, member)
    return output.getvalue()


damaged_text = either(mutated, with_odd_fields)
damaged_archive = either(with_a_mutated_member, with_an_odd_member, with_an_odd_member)


def build_whole_model(inputs, output, **settings):
    """What is not refused must give a model that sums to 1, and that decoders read."""
    lmtools.build(inputs, output, Settings(**settings))
    try:
        problems = lmtools.check(output).problems
    except LmtoolsError as error:
        pytest.fail(str(error))
    assert [problem for problem in problems if problem.fatal and problem.code != "white_space"] == []


def refusals(path, inputs, use):
    refused = 0
    for data in inputs:
        path.write_bytes(data)
        try:
            use(path)
        except LmtoolsError:
            refused += 1
    return refused


@pytest.mark.parametrize(("name", "text"), [*SPOKEN.items(), *WRITTEN.items()], ids=[*SPOKEN, *WRITTEN])
def test_readers(tmp_path, name, text):
    draw = random.Random(name)
    inputs = [text.encode(), *(damaged_text(text.encode(), draw) for _ in range(ROUNDS // 2))]
    named = Settings(format=name.split()[0])
    assert refusals(tmp_path / "input", inputs, lmtools.inspect) < len(inputs)
    assert refusals(tmp_path / "input", inputs, lambda path: lmtools.inspect(path, named)) < len(inputs)


def test_arpa_files(tmp_path, write):
    text = write("a b c\na b <sp> d\nb c\n")
    lmtools.build(text, tmp_path / "lm.arpa", Settings(cutoff=0))
    draw, model = random.Random(0), (tmp_path / "lm.arpa").read_bytes()
    inputs = [damaged_text(model, draw) for _ in range(5 * ROUNDS)]
    refused = refusals(
        tmp_path / "x", inputs, lambda path: (lmtools.check(path), lmtools.perplexity(path, text))
    )
    assert 0 < refused < len(inputs)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("suffix", ["", ".json", ".readings"])
def test_the_files_of_a_model_that_is_changed(tmp_path, write, suffix):
    text, model = write("あ い う\nあ い <sp> え\nい う\n"), tmp_path / "lm.arpa"
    lmtools.build(write("犬が走る。猫が走る。", "raw") if suffix else text, model, Settings(cutoff=0))

    def use(_):
        lmtools.prune(model, tmp_path / "small", threshold=0.01)
        lmtools.mix([model, tmp_path / "small"], tmp_path / "mixed")
        lmtools.export_julius(tmp_path / "mixed", tmp_path / "julius")
        lmtools.export_kaldi(model, tmp_path / "kaldi")
        lmtools.perplexity(model, text)

    path, draw = Path(f"{model}{suffix}"), random.Random(0)
    mutate = with_odd_json if suffix == ".json" else with_odd_fields
    inputs = [mutate(path.read_bytes(), draw) for _ in range(ROUNDS // 2)]
    assert 0 < refusals(path, inputs, use) < len(inputs)


def test_srilm_counts_and_user_dictionaries(tmp_path, write):
    text, draw = write("月見里さんは犬が好きです。"), random.Random(0)
    lmtools.count(text, tmp_path / "counts", srilm=True)
    uses = {
        (tmp_path / "counts").read_bytes(): lambda path: build_whole_model(
            path, tmp_path / "lm", format="srilm"
        ),
        "月見里\tヤマナシ\t名詞\n犬が\tイヌガ\n".encode(): lambda path: (
            build_whole_model(text, tmp_path / "lm", user_dict=path),
            lmtools.score(tmp_path / "lm", text),
        ),
    }
    for data, use in uses.items():
        assert 0 < refusals(tmp_path / "x", [mutated(data, draw) for _ in range(ROUNDS)], use) < ROUNDS


def test_word_lists(tmp_path, write):
    text, draw = write("a b c\na b <sp> d\nb c\n"), random.Random(0)
    inputs = [damaged_text(b"a 3\nb 2\nc 1\n", draw) for _ in range(ROUNDS // 2)]
    refused = refusals(
        tmp_path / "x", inputs, lambda path: build_whole_model(text, tmp_path / "lm", vocab=path)
    )
    assert refused < len(inputs)


@pytest.mark.parametrize("version", ["1", "2"])
def test_cached_words(tmp_path, version):
    (entry,) = (STORED / version / "cache").iterdir()
    cache, draw = tmp_path / "cache", random.Random(0)
    cache.mkdir()

    def use(damaged):
        build_whole_model(STORED / version / "text.txt", tmp_path / "lm", cache_dir=cache)
        for path in set(cache.iterdir()) - {damaged}:
            path.unlink()

    inputs = [damaged_archive(entry.read_bytes(), draw) for _ in range(ROUNDS // 2)]
    # A damaged entry is passed over. Only one that soundly lists no words at all ends in an error.
    assert refusals(cache / entry.name, inputs, use) < len(inputs) / 4


@pytest.mark.parametrize("mutate", [mutated, damaged_archive], ids=["bytes", "members"])
def test_gap_models_and_count_files(tmp_path, write, mutate):
    spoken, text, draw = (
        write("(F えー)犬は|走る\n猫は|(F あの)寝る\n", "spoken"),
        write("犬は寝る。"),
        random.Random(0),
    )
    lmtools.train(spoken, tmp_path / "gaps", held_out=0)
    lmtools.count(spoken, tmp_path / "counts")
    methods = [{}, {"pauses": "trigram"}, {"fillers": "expected"}, {"rewrite": True}]
    estimates = [{}, {"cutoff": 0}, {"smoothing": "kn"}, {"reverse": True, "cutoff": 0}, {"order": 2}]
    uses = {
        "gaps": lambda path: build_whole_model(
            text, tmp_path / "lm.arpa", model=path, **draw.choice(methods)
        ),
        "counts": lambda path: build_whole_model(path, tmp_path / "lm.arpa", **draw.choice(estimates)),
    }
    for name, use in uses.items():
        inputs = [mutate((tmp_path / name).read_bytes(), draw) for _ in range(ROUNDS)]
        assert refusals(tmp_path / "x", inputs, use) > 0


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_files_of_the_smaller_systems(tmp_path, write, examples, audio_examples):
    def start_of(name, lines):
        return write(b"".join((examples / name).read_bytes().splitlines(keepends=True)[:lines]), name)

    phones, nbest, sound = (
        start_of("phones.tsv", 40),
        start_of("first.jsonl", 2),
        audio_examples / "stops-0.wav",
    )
    stored, draw = STORED / "1", random.Random(0)
    durations, selector = stored / "durations.model", stored / "selector.model"
    cases = [
        (phones, damaged_text, lambda path: lmtools.evaluate_durations(durations, path)),
        (
            nbest,
            damaged_text,
            lambda path: (lmtools.rescore(durations, path), lmtools.select(selector, path, nbest)),
        ),
        (write(sound.read_bytes()[:120], "short.wav"), mutated, lmtools.detect_filled_pauses),
        (durations, damaged_archive, lambda path: lmtools.evaluate_durations(path, phones)),
        (selector, damaged_archive, lambda path: lmtools.select(path, nbest, nbest)),
        (
            stored / "markov.model",
            damaged_archive,
            lambda path: lmtools.classify_markov(path, sound, times=[0.1]),
        ),
    ]
    for source, mutate, use in cases:
        assert (
            0
            < refusals(tmp_path / "x", [mutate(source.read_bytes(), draw) for _ in range(ROUNDS)], use)
            < ROUNDS
        )


KALDI_LISTS = {
    "text": "u-1 赤\nu-2 秋\n",
    "ac_cost": "u-1 10.5\nu-2 11.5\n",
    "lm_cost": "u-1 2.5\nu-2 2.0\n",
    "phones.ctm": "".join(
        f"u-{rank} 1 0.{place} 0.1 {phone}\n"
        for rank, phones in enumerate(["a_B k_I a_E", "a_B k_I i_E"], 1)
        for place, phone in enumerate(phones.split())
    ),
}
JULIUS_LIST = """input speechfile: u.wav
sentence1: 赤
wseq1: 赤
phseq1: a k a
score1: -30.0 (AM: -20.0  LM: -10.0)
=== begin forced alignment ===
-- phoneme alignment --
[   0    9]  -21.5  a
[  10   19]  -22.5  k
[  20   29]  -23.5  a
=== end forced alignment ===
"""


@pytest.mark.parametrize("name", [*KALDI_LISTS, "log"])
def test_lists_with_timed_phones(tmp_path, write, name):
    texts = {**KALDI_LISTS, "log": JULIUS_LIST}
    for other, text in texts.items():
        write(text, f"lists/{other}")
    path, draw = tmp_path / "lists" / name, random.Random(0)
    inputs = [damaged_text(path.read_bytes(), draw) for _ in range(ROUNDS)]
    lists = path if name == "log" else path.parent
    assert refusals(path, inputs, lambda _: lmtools.rescore(STORED / "1" / "durations.model", lists)) < ROUNDS


@pytest.mark.parametrize("odd", [math.nan, math.inf, 3e38, 1e-44])
def test_audio_of_floats(tmp_path, audio_examples, odd):
    soundfile = pytest.importorskip("soundfile")
    samples, rate = soundfile.read(audio_examples / "stops-0.wav", frames=8000, dtype="float32")
    samples[1000:3000:7] = odd
    soundfile.write(tmp_path / "odd.wav", samples, rate, "FLOAT")
    found = lmtools.detect_filled_pauses(tmp_path / "odd.wav")
    classes = lmtools.classify_markov(STORED / "1" / "markov.model", tmp_path / "odd.wav", times=[0.1])
    assert "NaN" not in json.dumps([found.as_dict(), classes.as_dict()])


_plain = st.text("犬猫鳥がと", min_size=1, max_size=3).map(lambda text: (text, text))
_tagged = st.recursive(
    _plain,
    lambda inner: st.one_of(
        st.builds(lambda a, b: (a[0] + b[0], a[1] + b[1]), inner, inner),
        st.builds(lambda tag, a: (f"({tag} {a[0]})", a[1]), st.sampled_from("MOXL笑?"), inner),
        st.builds(lambda a: (f"(D {a[0]})", ""), inner),
        st.builds(lambda a, b: (f"(A {a[0]};{b[0]})", a[1]), inner, inner),
        st.builds(lambda a, b: (f"（W {a[0]}；{b[0]}）", b[1]), inner, inner),
    ),
)


@given(_tagged)
def test_nested_tags_keep_exactly_what_was_said(seen, pair):
    assert seen(f"馬{pair[0]}", format="transcript")[0].replace(" ", "") == f"馬{pair[1]}"
