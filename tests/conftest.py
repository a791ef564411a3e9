import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import lmtools
from corpora.audio_examples import write_audio_examples
from corpora.examples import write_examples
from lmtools.runtime.native import COMPILE_NOTICE
from tests import tokenizers_made
from tests.forked import run_forked

# Seeded, and with no deadline, since a loop is compiled at its first use.
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def sample():
    return ROOT / "corpora" / "sample"


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    write_examples(folder := tmp_path_factory.mktemp("examples"))
    return folder


@pytest.fixture(scope="session")
def audio_examples(tmp_path_factory):
    write_audio_examples(folder := tmp_path_factory.mktemp("audio"))
    return folder


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measurement data, ../shared/data, is not here")
    return folder


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's folder, and return its path."""

    def write_file(content, name="input.txt", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def seen(write, tmp_path):
    """The lines that `annotate` gives for a file's content, with its own marks only."""

    def annotated(content, name="input.txt", encoding="utf-8", **options):
        options = {"pauses": "marked", "fillers": "marked", **options}
        if "read_as" in options:
            options["encoding"] = options.pop("read_as")
        lmtools.annotate(write(content, name, encoding), tmp_path / "seen.tok", lmtools.Settings(**options))
        return (tmp_path / "seen.tok").read_text("utf-8").splitlines()

    return annotated


@pytest.fixture(scope="session")
def sample_model(sample, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "lm.arpa"
    lmtools.build(sample / "text.txt", path, lmtools.Settings(cutoff=0.3))
    return path


@pytest.fixture
def command(tmp_path):
    """Run lmtools in the test's folder, and require an exit status. With options, it is a fresh process."""

    def run(*arguments, status=0, **options):
        arguments = list(map(str, arguments))
        if options:
            line = [sys.executable, "-m", "lmtools", *arguments]
            done = subprocess.run(
                line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False, **options
            )
        else:
            done = run_forked(arguments, tmp_path)
        # Which test is the first to use a loop is a matter of chance.
        done.stderr = done.stderr.replace(f"{COMPILE_NOTICE}\n", "")
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def tiny_shards(monkeypatch, tmp_path_factory):
    """Make a small corpus take the paths of a large one: many shards, runs and partitions."""

    def shrink():
        # Every later build would look through these shards, to see what to evict.
        monkeypatch.setenv("LMTOOLS_CACHE", str(tmp_path_factory.mktemp("cache")))
        monkeypatch.setattr("lmtools.pipeline.sharding.SHARD_CHARACTERS", 300)
        monkeypatch.setattr("lmtools.corpus.formats.text.PIECE_CHARACTERS", 100)
        monkeypatch.setattr("lmtools.counts.partitions.PARTITION_ROWS", 600)
        monkeypatch.setattr("lmtools.counts.partitions.SAMPLE_STRIDE", 8)
        monkeypatch.setattr("lmtools.ngram.output.LINES_PER_TASK", 97)
        monkeypatch.setattr("lmtools.ngram.model.PART_ROWS", 211)
        monkeypatch.setattr("lmtools.ngram.mixing.PART_ROWS", 211)

    return shrink


@pytest.fixture(scope="session", params=tokenizers_made.KINDS)
def tokenizer(request, sample, tmp_path_factory):
    return tokenizers_made.made(request.param, sample, tmp_path_factory.mktemp("tokenizer"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--forbid-skips"):
        report.outcome = "failed"
    return report


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="fail the tests that would skip")
