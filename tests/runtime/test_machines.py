"""Workers, memory, clusters and interruptions change no byte of a model."""

import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace

import psutil
import pytest

import lmtools
from lmtools import LmtoolsError, Settings, UsageError
from lmtools.api.plan import make_plan
from lmtools.inputs.files import input_files
from lmtools.pipeline import counting
from lmtools.pipeline.analysis import ANALYSER_BYTES, analyse_corpus
from lmtools.pipeline.gap_filling import fill_gaps
from lmtools.pipeline.sharding import ShardReader
from lmtools.runtime import cluster
from lmtools.runtime.budget import Budget
from lmtools.runtime.workspace import Workspace
from tests.strategies import zipf_lines

OPTIONS = {"smoothing": "kn", "order": 4}


@pytest.fixture
def built(sample, tmp_path, tiny_shards):
    tiny_shards()

    def build(inputs=sample / "text.txt", **options):
        options = {**OPTIONS, "cache_dir": tmp_path / "cache", "temp_dir": tmp_path / "t", **options}
        lmtools.build(inputs, tmp_path / "lm.arpa", Settings(**options))
        return (tmp_path / "lm.arpa").read_bytes()

    return build


def test_the_budget_sets_the_number_of_workers_and_not_the_model(built):
    assert built(memory="300M", jobs=4) == built(memory="64G", jobs=4)
    small, large = Budget(1 << 30), Budget(64 << 30)
    assert (small.workers(ANALYSER_BYTES, 8), large.workers(ANALYSER_BYTES, 8)) == (1, 8)
    options = make_plan(Settings(order=5, smoothing="kn")).counting
    for word_types, is_certain, tasks in ((1000, True, 5), (1000, False, 2), (10**6, False, 1)):
        counting.plan_memory(small, options, word_types, is_certain=is_certain)
        assert small.workers(small.task_bytes, 8) == tasks


def test_a_budget_that_is_too_small_or_unreadable_is_reported(command, sample):
    assert "more than --memory" in command("build", sample / "text.txt", "-o", "a", "--memory", "20M").stderr
    for size in ("4", "much", "-1G"):
        with pytest.raises(UsageError, match="such as 800M"):
            Settings(memory=size)


def test_an_interrupted_build_resumes_from_its_finished_shards(built, tmp_path, monkeypatch):
    counted, count, stop_at = [], counting.CountingJob.count, None

    def spy(counter, shard):
        if shard.number == stop_at:
            raise KeyboardInterrupt
        counted.append(shard.number)
        return count(counter, shard)

    monkeypatch.setattr(counting.CountingJob, "count", spy)
    expected, shards = built(jobs=1), len(counted)
    stop_at = shards - 1
    with pytest.raises(KeyboardInterrupt):
        built(jobs=1)
    stop_at = None
    counted.clear()
    assert built(jobs=1, seed=1) != expected
    assert len(counted) == shards > 3

    damaged = next(tmp_path.glob("cache/*.unfinished/*-0"))
    damaged.write_bytes(bytes(damaged.stat().st_size))
    counted.clear()
    assert built(jobs=1) == expected
    assert len(counted) == 2
    assert not [*tmp_path.glob("cache/*.unfinished"), *tmp_path.glob("t/*")]


def test_millions_of_word_ids_work_at_the_highest_order(write, tmp_path):
    """The text's words get ids past 2^21, which is as far as the counter's own go."""
    files = input_files(write("\n".join(zipf_lines(50))))
    plan = make_plan(Settings(order=6, cutoff=0))
    with Workspace(plan.resources) as workspace:
        text = fill_gaps(analyse_corpus(ShardReader(files, plan.reading), None, workspace), plan.gaps, 6)
        usual = counting.choose_vocabulary(text, [], plan.vocabulary)
        spread = replace(usual, words=[*usual.words[:4], *map(str, range(2_200_000)), *usual.words[4:]])
        near, far = (
            counting.count_corpus(text, [], vocabulary, plan.counting, workspace).runs[0].read()
            for vocabulary in (usual, spread)
        )
    assert far.words.max() > 2**21
    assert (far.words - 2_200_000 * (far.words >= 4) == near.words).all()
    assert (far.counts == near.counts).all()


@pytest.fixture
def dask(tmp_path):
    """A scheduler and two workers on loopback, in another working directory."""
    with ExitStack() as stack:

        def start(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            options = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
            process = psutil.Popen(line + options, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(lambda: process.poll() is None and process.kill())
            return process

        (tmp_path / "elsewhere").mkdir()
        scheduler, listing = start("scheduler", "--port", "0"), tmp_path / "elsewhere" / "scheduler.json"
        while not (
            found := re.search(r"tcp://[0-9.:]+(?=\")", listing.read_text() if listing.exists() else "")
        ):
            assert scheduler.poll() is None
            time.sleep(0.05)
        yield found[0], [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]


def test_a_cluster_gives_the_same_bytes_even_if_a_worker_is_killed(
    built, dask, sample, tmp_path, monkeypatch
):
    address, workers = dask
    monkeypatch.chdir(tmp_path)
    lmtools.train(sample / "spoken.txt", "gaps.model", held_out=0)
    lmtools.count(sample / "test.txt", "counts", Settings(order=4))
    inputs, options = [sample / "text.txt", "counts"], {"model": "gaps.model", "no_cache": True}
    expected, run_tasks, seen = built(inputs, **options), cluster.Cluster.map, set()

    def killing(self, task, items):
        self._client.wait_for_workers(2 - len(seen & {"killed"}))
        for result in run_tasks(self, task, items):
            if isinstance(result, list) and "killed" not in seen:
                workers[0].kill()
                seen.add("killed")
            yield result

    monkeypatch.setattr(cluster.Cluster, "map", killing)
    assert built(inputs, scheduler=address, **options) == expected
    assert seen == {"killed"}
    monkeypatch.undo()

    connection = cluster.Cluster(address, tmp_path)
    assert list(connection.map(os.readlink, ["/proc/self"])) == [str(workers[1].pid)]
    connection._folder = tmp_path / "not shared"
    with pytest.raises(LmtoolsError, match="cannot see"):
        list(connection.map(str, [1]))
    connection.close()


def test_a_missing_scheduler_or_extra_is_named(built, tmp_path, monkeypatch):
    with pytest.raises(LmtoolsError, match="no scheduler answers"):
        built(scheduler="unknown://127.0.0.1")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(LmtoolsError, match="extra `cluster`"):
        built(scheduler="127.0.0.1")
    assert not list(tmp_path.glob("t/*"))
