"""What reading documents costs, and keeps: python -m benchmarks.speed.documents TEXT [PDF_OR_FOLDER...]

A text is dressed as Markdown and as HTML, and each build is timed beside that of the plain text.
Each further input is timed beside a build from the prose that lmtools finds in it.
"""

import html
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lmtools.corpus.source import DETECT_ALL
from lmtools.corpus.text_file import TextFile
from lmtools.inputs.files import input_files
from lmtools.pipeline.sharding import ShardReader

PARAGRAPHS_IN_A_FILE = 200
CODE = "for row in rows:\n    print(row)\n"


def as_markdown(number, paragraph):
    marked = f"**{paragraph[:3]}**[{paragraph[3:8]}](page.md){paragraph[8:]}\n\n"
    return marked if number % 10 else f"## {paragraph}\n\n```python\n{CODE}```\n\n"


def as_html(number, paragraph):
    parts = [html.escape(part) for part in (paragraph[:3], paragraph[3:8], paragraph[8:])]
    marked = '<p><b>{}</b><a href="page.html">{}</a>{}</p>\n'.format(*parts)
    return marked if number % 10 else f"<h2>{''.join(parts)}</h2><pre><code>{CODE}</code></pre>\n"


def write_forms(text, folder):
    with TextFile(text) as file:
        paragraphs = [line for _, line in file.nonblank_lines()]
    for ending, dress in {"txt": lambda _, line: f"{line}\n", "md": as_markdown, "html": as_html}.items():
        (folder / ending).mkdir()
        for start in range(0, len(paragraphs), PARAGRAPHS_IN_A_FILE):
            chapter = enumerate(paragraphs[start : start + PARAGRAPHS_IN_A_FILE])
            (folder / ending / f"{start}.{ending}").write_text(
                "".join(dress(*each) for each in chapter), "utf-8"
            )


def seconds(path, *flags):
    start = time.perf_counter()
    command = [sys.executable, "-m", "lmtools", "build", path, "--no-cache", "-o", "/dev/null", *flags]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def compare(name, documents, plain):
    pairs = [(seconds(documents), seconds(plain, "--format", "text")) for _ in range(3)]
    ratio = statistics.median(own / peer for own, peer in pairs)
    print(
        f"{name}: {ratio:.2f} times the plain text's {statistics.median(peer for _, peer in pairs):.1f} s",
        flush=True,
    )


def prose_in(path):
    shards = ShardReader(input_files(path), DETECT_ALL).shards(lambda done: None)
    parts = (part for shard in shards for document in shard.passages for part in (*document.parts, "\n"))
    return "".join(part if isinstance(part, str) else "<unk>" for part in parts)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_forms(sys.argv[1], folder)
        seconds(folder / "txt")
        compare("Markdown", folder / "md", folder / "txt")
        compare("HTML", folder / "html", folder / "txt")
        for path in sys.argv[2:]:
            (folder / "prose.txt").write_text(prose_in(path), "utf-8")
            compare(path, path, folder / "prose.txt")
