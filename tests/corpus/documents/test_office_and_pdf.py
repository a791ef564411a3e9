"""Word, slides, sheets and PDF, files that cannot be read, and a folder of them all. The texts are model-written."""

import io
import os
import sys
import time
import zipfile
from functools import partial

import pptx
import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.corpus.documents.kinds import _parsed
from lmtools.corpus.documents.prose import Unreadable
from lmtools.runtime.confined import CapPassed, confined
from tests.corpus.documents.files import pdf_file, run, saved, sheets_file, word_file

STORY = "町の図書館は来年の春に新しい建物へ移ることになりました。本は二週間まで借りられます。"


def test_word_gives_its_text_with_insertions_and_boxes(seen):
    ruby = f"<w:r><w:ruby><w:rt>{run('いぬ')}</w:rt><w:rubyBase>{run('犬')}</w:rubyBase></w:ruby></w:r>"
    box = f"<w:r><w:pict><w:txbxContent><w:p>{run('枠の中')}</w:p></w:txbxContent></w:pict></w:r>"
    changes = f"<w:del>{run('遅く')}</w:del><w:ins>{run('速く')}</w:ins>{run('秘密', '<w:vanish/>')}"
    mark = run("1)", '<w:vertAlign w:val="superscript"/>')
    content = word_file(
        ruby + run("が") + box + changes + run("走") + run("る") + mark,
        f'<w:pPr><w:pStyle w:val="TOC1"/></w:pPr>{run("目次の行")}',
        f"{run('式')}<m:oMath><m:r><m:t>x</m:t></m:r></m:oMath>{run('を見る')}",
    )
    expected = seen("犬が速く走る\n式<unk>を見る\n枠の中", format="text")
    assert seen(content, "a.docx") == seen(content, "no-ending") == expected


def test_slides_give_their_titles_groups_tables_and_notes(seen):
    deck = pptx.Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[1])
    slide.shapes.title.text = "犬の話"
    slide.placeholders[1].text = "よく走る\nよく寝る"
    slide.shapes.add_group_shape().shapes.add_textbox(0, 0, 9, 9).text = "枠の中"
    slide.shapes.add_table(1, 1, 0, 0, 9, 9).table.cell(0, 0).text = "表の中"
    slide.notes_slide.notes_text_frame.text = "ここで話します。"
    assert seen(saved(deck), "a.pptx") == seen("犬の話\nよく走る\nよく寝る\n枠の中\n表の中\nここで話します。")


def test_each_cell_of_each_sheet_is_a_sentence(seen):
    content = sheets_file(["犬が走る", 12, "猫が寝る"], ["鳥が飛ぶ"])
    assert seen(content, "a.xlsx") == seen("犬が走る\n猫が寝る\n鳥が飛ぶ")


@pytest.mark.parametrize("way", "HV")
def test_a_pdfs_lines_are_joined_without_heads_numbers_and_ruby(seen, way):
    def line(row, text, size=10):
        return (
            (way, size, 100, 600 - 16 * row, text) if way == "H" else (way, size, 500 - 16 * row, 600, text)
        )

    def page(number, *lines):
        return [("H", 8, 100, 770, "町の便り"), *lines, ("H", 8, 300, 30, f"- {number} -")]

    text = STORY.replace("二", "⼆")
    first = page(1, line(-2, "お知らせ", 16), line(-0.6, "まち", 5), line(0, text[:18]))
    content = pdf_file(first, page(2, line(0, text[18:36]), line(1, text[36:]), line(2, "・休館日")))
    assert seen(content, "a.pdf") == seen(f"お知らせ\n{STORY}\n休館日", format="text")


def inflated():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("word/document.xml", bytes(257 << 20))
    return stream.getvalue()


ENCRYPTION = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", lambda: pdf_file([]), "no text layer"),
        ("a.pdf", lambda: pdf_file([], trailer=ENCRYPTION), "is encrypted"),
        ("a.pdf", lambda: b"%PDF-1.4\n1 0", "is damaged"),
        ("a.docx", lambda: word_file()[:900], "is damaged"),
        ("a.docx", inflated, "over 256 MiB when unpacked"),
        ("a.xlsx", lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
        ("a.doc", lambda: b"\xd0\xcf\x11\xe0", "saved as .docx"),
        ("a.ipynb", lambda: b'{"cells": 3}', "is no notebook"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_its_cause(write, name, content, cause):
    with pytest.raises(LmtoolsError, match=f"{name}: .*{cause}"):
        lmtools.build(write(content(), name), "/dev/null")


@pytest.mark.parametrize("task", [partial(bytearray, 2 << 30), partial(sum, range(10**12)), os.abort])
def test_a_parser_that_takes_too_much_or_crashes_is_stopped(task):
    with pytest.raises(CapPassed):
        confined(task, seconds=0.5)
    assert confined(time.time, seconds=5) > 0


def test_what_earlier_files_left_does_not_count_against_the_cap():
    leave_a_cycle = partial(exec, "cycle = [bytes(400 << 20)]; cycle.append(cycle)", {})
    assert [confined(leave_a_cycle, seconds=5) for _ in range(4)] == [None] * 4


def test_a_tree_that_outgrows_the_cap_is_called_too_large(write):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(word_file(run("犬")))) as small, zipfile.ZipFile(stream, "w") as large:
        for name in small.namelist():
            content = small.read(name).replace(b"<w:body>", b"<w:body>" + b"<w:p/>" * 10_000_000)
            large.writestr(name, content, zipfile.ZIP_DEFLATED)
    with pytest.raises(LmtoolsError, match=r"large\.docx: is too large"):
        lmtools.inspect(write(stream.getvalue(), "large.docx"))


@pytest.mark.parametrize(("name", "is_warned_of"), [("guide.adoc", True), ("guide.txt", False)])
def test_markup_without_a_reader_is_warned_of(write, caplog, name, is_warned_of):
    lmtools.inspect(write(f"== 案内\n\n{STORY}\n", name))
    assert ("markup and code are read as words" in caplog.text) == is_warned_of


def test_without_the_extra_the_message_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(Unreadable, match=r"pip install '\.\[documents\]'"):
        _parsed("office.prose_of_sheets", sheets_file([]))


def test_a_folder_is_read_as_its_author_keeps_it(write, tmp_path, command):
    files = {
        "1/README.md": f"# 案内\n{STORY}",
        "site/one.html": f"<h1>案内</h1><p>{STORY}",
        "handout.docx": word_file(run(STORY)),
        "~$handout.docx": b"\0\1",
        "2.docx": word_file(run("返すときは入口の箱に入れてください。")),
        "notes.txt": "休みは月曜日です。",
        "figure.pdf": pdf_file([]),
        "figure.svg": "<svg/>",
        "run.py": "print('これは読まれません')",
        "site/style.css": "p {}",
        "Makefile": "all:",
        "LICENSE": "Permission is granted",
        "table.csv": "年,数\n2020,3",
        "weights.bin": bytes(range(128, 256)),
    }
    for name, content in files.items():
        write(content, f"course/{name}")
    result = lmtools.inspect(tmp_path / "course")
    assert [os.path.basename(file.path) for file in result.files if file.words] == [
        "README.md",
        "2.docx",
        "notes.txt",
    ]
    expected = {
        "files that repeat a chapter": 2,
        "build files": 2,
        "files of source code": 1,
        "pictures and recordings": 1,
    }
    assert result.dropped.items() >= (expected | {"files of data and the like": 3}).items()
    assert "figure.pdf: passed over" in command("build", "course", "--rewrite", "-o", "lm.arpa").stderr
    assert [row.line for row in lmtools.score(tmp_path / "lm.arpa", tmp_path / "course").sentences] == [
        1,
        2,
        1,
        1,
    ]


def test_an_english_readme_does_not_change_how_a_corpus_is_read(write, tmp_path):
    write("# Corpus\nSome words", "corpus/README.md")
    write("one two three", "corpus/train.pl")
    assert lmtools.inspect(tmp_path / "corpus").words == 3
