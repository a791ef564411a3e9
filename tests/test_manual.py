"""The manual's commands run as printed and print what it shows, and its links lead somewhere."""

import importlib.util
import re
import shlex
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest

from tests.decoders import SAMPLE_WAV, why_julius_cannot_run
from tests.kaldi import HAS_KALDI, KALDI
from tests.shell import ROOT, Shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- needs: (?P<tool>\w+) -->\n)?```(?P<kind>sh|python)\n(?P<code>.*?)```\n(?:\n```text\n(?P<shown>.*?)```)?",
    re.DOTALL,
)


def is_installed(tool):
    if tool == "julius":
        return not why_julius_cannot_run()
    if tool == "kaldi":
        return HAS_KALDI
    if tool == "ffmpeg":
        return shutil.which(tool)
    if tool == "aligner":
        return shutil.which("koreanfa") and importlib.util.find_spec("pyopenjtalk")
    return tool in ("transformers", "faster_whisper") and importlib.util.find_spec(tool)


def provide(tool, folder):
    """What the page takes its reader to have."""
    if tool == "ffmpeg":
        (folder / "talk.wav").unlink(missing_ok=True)
        line = [
            "ffmpeg",
            "-loglevel",
            "error",
            "-i",
            SAMPLE_WAV,
            "-af",
            "adelay=1000,apad=pad_dur=2",
            "talk.mp4",
        ]
        subprocess.run(line, cwd=folder, check=True)
        return
    if not (folder / "talk.wav").exists():
        shutil.copy(SAMPLE_WAV, folder / "talk.wav")
    if tool == "kaldi" and not (folder / "utils").exists():
        for name, target in {
            "programs": (KALDI / "bin").resolve().parent,
            "utils": KALDI / "utils",
            "koreanfa": KALDI / "koreanfa",
        }.items():
            (folder / name).symlink_to(target)
    elif tool == "faster_whisper":
        from ctranslate2.converters import TransformersConverter

        # faster-whisper takes a folder of the model's name in place of a download.
        TransformersConverter("openai/whisper-base", copy_files=["tokenizer.json"]).convert(
            str(folder / "base")
        )
    elif tool == "aligner":
        from benchmarks.common.turns import RATE, speak, write_wav

        phrases = ["えー今日は", "公園について", "あのー少しお話しします"]
        (folder / "recordings").mkdir()
        write_wav(
            folder / "recordings/talk.wav",
            np.concatenate([np.pad(speak(each), RATE // 5) for each in phrases]),
        )
        (folder / "recordings/talk.txt").write_text("".join(phrases), "utf-8")


def run(shell, block):
    if block["kind"] == "python":
        return shell.run(f"python -c {shlex.quote(block['code'])}")
    # A variable must reach the lines after it.
    return "".join(map(shell.run, [block["code"]] if "$" in block["code"] else block["code"].splitlines()))


def pages_with_commands():
    for page in PAGES:
        tools = {block["tool"] for block in BLOCK.finditer(page.read_text("utf-8"))}
        marks = [pytest.mark.decoders] * bool(tools & {"ffmpeg", "kaldi", "transformers", "faster_whisper"})
        yield from [pytest.param(page, id=page.name, marks=marks)] * bool(tools)


@pytest.mark.parametrize("page", list(pages_with_commands()))
def test_the_commands_run_as_printed(page, tmp_path):
    shell = Shell(tmp_path)
    lacking = []
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["tool"] and not is_installed(block["tool"]):
            lacking.append(block["tool"])
            continue
        if block["tool"]:
            provide(block["tool"], tmp_path)
        printed = run(shell, block)
        assert printed.startswith(block["shown"] or "")
    subtitles = tmp_path / "talk.srt"
    assert not subtitles.exists() or "天気" in subtitles.read_text("utf-8")
    if lacking:
        pytest.skip(f"the commands that need {', '.join(lacking)} did not run")


@cache
def anchors(page):
    headings = re.findall("^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, anchor)
            linked.add(target)
    assert set(PAGES[1:]) <= linked


def test_the_source_names_only_pages_that_exist():
    sources = [*(ROOT / "lmtools").rglob("*.py"), ROOT / "lmtools/wording/data/rules.txt"]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
