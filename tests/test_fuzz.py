"""Any bytes give a result or an LmtoolsError. LMTOOLS_FUZZ_ROUNDS makes the run longer."""

import io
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
    inputs = [text.encode(), *(mutated(text.encode(), draw) for _ in range(ROUNDS // 2))]
    named = Settings(format=name.split()[0])
    assert refusals(tmp_path / "input", inputs, lmtools.inspect) < len(inputs)
    assert refusals(tmp_path / "input", inputs, lambda path: lmtools.inspect(path, named)) < len(inputs)


def test_arpa_files(tmp_path, write):
    text = write("a b c\na b <sp> d\nb c\n")
    lmtools.build(text, tmp_path / "lm.arpa", Settings(cutoff=0))
    draw, model = random.Random(0), (tmp_path / "lm.arpa").read_bytes()
    inputs = [mutated(model, draw) for _ in range(5 * ROUNDS)]
    refused = refusals(
        tmp_path / "x", inputs, lambda path: (lmtools.check(path), lmtools.perplexity(path, text))
    )
    assert 0 < refused < len(inputs)


@pytest.mark.parametrize("mutate", [mutated, with_a_mutated_member])
def test_gap_models_and_count_files(tmp_path, write, mutate):
    spoken, text, draw = (
        write("(F えー)犬は|走る\n猫は|(F あの)寝る\n", "spoken"),
        write("犬は寝る。"),
        random.Random(0),
    )
    lmtools.train(spoken, tmp_path / "gaps", held_out=0)
    lmtools.count(spoken, tmp_path / "counts")
    uses = {
        "gaps": lambda path: lmtools.build(text, tmp_path / "lm.arpa", Settings(model=path)),
        "counts": lambda path: lmtools.build(path, tmp_path / "lm.arpa"),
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
    stored, draw = Path(__file__).parent / "stored" / "1", random.Random(0)
    durations, selector = stored / "durations.model", stored / "selector.model"
    cases = [
        (phones, mutated, lambda path: lmtools.evaluate_durations(durations, path)),
        (
            nbest,
            mutated,
            lambda path: (lmtools.rescore(durations, path), lmtools.select(selector, path, nbest)),
        ),
        (write(sound.read_bytes()[:120], "short.wav"), mutated, lmtools.detect_filled_pauses),
        (durations, with_a_mutated_member, lambda path: lmtools.evaluate_durations(path, phones)),
        (selector, with_a_mutated_member, lambda path: lmtools.select(path, nbest, nbest)),
        (
            stored / "markov.model",
            with_a_mutated_member,
            lambda path: lmtools.classify_markov(path, sound, times=[0.1]),
        ),
    ]
    for source, mutate, use in cases:
        assert (
            0
            < refusals(tmp_path / "x", [mutate(source.read_bytes(), draw) for _ in range(ROUNDS)], use)
            < ROUNDS
        )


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
