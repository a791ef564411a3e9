import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import typer
from typer.testing import CliRunner

import lmtools
from lmtools import Settings
from lmtools.cli.main import app

TEXTS = {
    "raw": "雨なので、あの店は休みます。本を読みます。\n" * 9,
    "tokens": "雨 な の で あの 店 は 休み ます\n" * 9,
    "marked": "雨 な の で <sp> あの 店 は 休み ます\n" * 9,
}
OTHER_VALUES = {
    "model": "dialogue",
    "pause_rate": 0.5,
    "seed": 7,
    "filler_floor": 0.4,
    "sentence_end": "boundary",
    "break_share": 0.5,
    "unit": "pos",
    "cutoff": 9,
}
CONTEXTS = [
    {},
    {"pauses": "random", "fillers": "none"},
    {"pauses": "none", "fillers": "expected"},
    {"order": 1},
]


@pytest.mark.parametrize("context", CONTEXTS, ids=str)
@pytest.mark.parametrize("kind", [*TEXTS, "counts"])
def test_a_setting_either_changes_the_model_or_is_named_in_a_warning(write, tmp_path, caplog, kind, context):
    source = write(TEXTS.get(kind, TEXTS["raw"]))
    if kind == "counts":
        lmtools.count(source, source := tmp_path / "counts")

    def built(**options):
        caplog.clear()
        lmtools.build(source, tmp_path / "lm.arpa", Settings(**context, **options))
        return (tmp_path / "lm.arpa").read_bytes()

    usual = built()
    for name, value in OTHER_VALUES.items():
        if name == "sentence_end" and context.get("pauses") == "none" and kind != "counts":
            value = "pause"
        if (name, kind) == ("unit", "counts"):
            with pytest.raises(lmtools.LmtoolsError, match="counted with --unit"):
                built(unit=value)
            continue
        changes = built(**{name: value}) != usual
        assert changes != (f"--{name.replace('_', '-')} has no effect" in caplog.text), name


def test_a_default_that_is_given_counts_and_a_count_files_own_value_is_in_effect(command, write):
    command("count", write(TEXTS["raw"]), "--break-share", "0", "--seed", "3", "-o", "counts")
    warnings = command("build", "counts", "--break-share", "0.25", "--seed", "3", "-o", "lm.arpa").stderr
    assert re.findall(r"(\S+) has no effect", warnings) == ["--break-share"]


def test_mix_keeps_to_its_jobs_and_names_what_only_tuning_uses(
    sample_model, write, tmp_path, monkeypatch, caplog
):
    sizes = set()

    class Pool(ThreadPoolExecutor):
        def __init__(self, threads):
            sizes.add(threads)
            super().__init__(threads)

    monkeypatch.setattr("lmtools.runtime.tasks.ThreadPoolExecutor", Pool)
    lmtools.mix([sample_model] * 2, tmp_path / "lm.arpa.gz", Settings(jobs=7, format="text"))
    lmtools.build(write(TEXTS["tokens"]), tmp_path / "lm.gz", Settings(jobs=7, format="tokens"))
    assert sizes == {7}
    assert re.findall(r"(\S+) has no effect", caplog.text) == ["--format"]


def test_export_and_prune_say_when_there_is_nothing_to_do(write, tmp_path, caplog):
    path = tmp_path / "lm.arpa"
    lmtools.build(write(TEXTS["tokens"]), path)
    lmtools.export_julius(path, tmp_path / "julius", show_pauses=True, show_fillers=True)
    lmtools.prune(path, tmp_path / "small", size=1000, mirror=path)
    for printed in ("--show-pauses has", "--show-fillers has", "nothing is pruned", "runs the same way"):
        assert printed in caplog.text


@pytest.mark.parametrize("line", ["-q inspect FILE", "inspect -q FILE", "inspect FILE --quiet"])
def test_quiet_may_stand_anywhere(command, write, line):
    text = write(TEXTS["tokens"])
    assert command(*(text if word == "FILE" else word for word in line.split())).stderr == ""


def commands(group, words=()):
    yield words
    for name, member in getattr(group, "commands", {}).items():
        yield from commands(member, (*words, name))


@pytest.mark.parametrize("words", list(commands(typer.main.get_command(app))), ids=" ".join)
def test_help_has_quiet_and_no_python_types(words):
    shown = CliRunner().invoke(app, [*words, "--help"]).output
    assert "--quiet" in shown
    assert not re.search(r"\b(str|int|float|bool|list\[|None|INTEGER|FLOAT)\b|\{[A-Z]", shown)


@pytest.mark.parametrize("option", ["tokenizer", "closed_vocab"])
@pytest.mark.parametrize("context", [{"break_share": 0}, {"break_share": 0.5}, {"pauses": "crf"}], ids=str)
def test_the_seed_either_changes_a_model_of_a_decoders_tokens_or_is_named(
    write, tmp_path, caplog, option, context
):
    tokens = write("\n".join("犬猫がは走るく、。") + "\n", "tokens.txt")
    text = write("犬が走る。猫は、はく。" * 50)

    def built(seed):
        settings = Settings(**{"pauses": "none", **context, option: tokens}, fillers="none", seed=seed)
        lmtools.build(text, tmp_path / "lm.arpa", settings)
        return (tmp_path / "lm.arpa").read_bytes()

    assert (built(1) != built(2)) != ("--seed has no effect" in caplog.text)
