"""Word, slides, sheets and PDF, files that cannot be read, and a folder of them all. The texts are model-written."""

import io
import os
import subprocess
import sys
import time
import zipfile
from functools import partial

import pptx
import pytest
import xlsxwriter

import lmtools
from lmtools import LmtoolsError
from lmtools.corpus.documents.kinds import _parsed
from lmtools.corpus.documents.prose import Unreadable
from lmtools.runtime.confined import LimitExceeded, confined
from tests.corpus.documents.files import (
    book_file,
    pdf_file,
    run,
    saved,
    sheets_file,
    slides_file,
    word_file,
    zipped,
)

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


def test_word_reads_raised_units_ruby_fields_and_a_style_that_only_sounds_like_code(seen):
    raised = '<w:vertAlign w:val="superscript"/>'
    edge = '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
    field = "".join(
        f"<w:r><w:instrText>{part}</w:instrText></w:r>" for part in ("EQ \\o\\ad(\\s\\up 9(", "にわ),庭)")
    )
    content = word_file(
        run("9m") + run("2", raised) + run("の") + edge + field + edge + run("魚", "<w:dstrike/>"),
        f'<w:pPr><w:pStyle w:val="レコード"/></w:pPr>{run("犬の歌")}',
        '<w:r><w:pict><w:textpath string="飾り文字"/></w:pict></w:r>',
    )
    assert seen(content, "a.docx") == seen("9㎡の庭\n犬の歌\n飾り文字", format="text")


def test_macros_and_a_missing_part_that_holds_no_text_do_not_matter(seen):
    with zipfile.ZipFile(io.BytesIO(word_file(run("犬だ。")))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        b"document.main", b"macroEnabled.main"
    )
    assert seen(zipped(parts), "a.docm") == ["犬 だ"]


def test_a_slides_line_break_ends_a_sentence_only_after_a_heading(seen):
    content = slides_file("犬の話\v町の図書館は来年の春に新しい建\v物へ移ります。\v猫の話")
    assert seen(content, "a.pptx") == seen("犬の話\n町の図書館は来年の春に新しい建物へ移ります。\n猫の話")


def test_smart_art_is_read(seen):
    with zipfile.ZipFile(io.BytesIO(slides_file("犬の話"))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    links = "ppt/slides/_rels/slide1.xml.rels"
    link = b'<Relationship Id="d" Type="x/diagramData" Target="../d.xml"/></Relationships>'
    parts[links] = parts[links].replace(b"</Relationships>", link)
    parts["ppt/d.xml"] = "<dataModel><pt><t><p><r><t>猫が寝る</t></r></p></t></pt></dataModel>"
    assert seen(zipped(parts), "a.pptx") == seen("犬の話\n猫が寝る")


def test_a_sheets_boxes_charts_and_comments_are_read(seen):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["犬が走る", 1])
        sheet.insert_textbox(2, 2, "枠の中")
        sheet.write_comment(0, 0, "係:\n猫が寝る", {"author": "係"})
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Sheet1!$B$1:$B$1"})
        chart.set_title({"name": "図の題"})
        sheet.insert_chart(9, 9, chart)
    assert seen(stream.getvalue(), "a.xlsx") == seen("犬が走る\n枠の中\n図の題\n猫が寝る")


def test_a_book_is_read_in_the_order_of_its_spine(seen):
    content = book_file(
        "<p><ruby>犬<rt>いぬ</rt></ruby>だ。</p>", "猫だ。<aside>注だ。</aside>", contents="目次"
    )
    assert seen(content, "a.epub") == seen(content, "no-ending") == seen("犬だ。\n猫だ。\n注だ。")


def test_documents_are_read_in_a_pools_worker_and_after_a_fork(write):
    script = f"""
import multiprocessing, lmtools
def words(path):
    return lmtools.inspect(path).words
paths = {[str(write("犬が走る。", "a.tex")), str(write(word_file(run("猫だ。")), "a.docx"))]!r}
print(words(paths[0]))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(words, paths))
print(words(paths[1]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("3\n[3, 2]\n2\n", "")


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


LOCKED = '<encryption><CipherReference URI="b/text/page%200.xhtml"/></encryption>'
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
        ("a.epub", lambda: book_file("犬", more={"META-INF/encryption.xml": LOCKED}), "is encrypted"),
        ("a.ipynb", lambda: b'{"cells": 3}', "is no notebook"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_its_cause(write, name, content, cause):
    with pytest.raises(LmtoolsError, match=f"{name}: .*{cause}"):
        lmtools.build(write(content(), name), "/dev/null")


@pytest.mark.parametrize("task", [partial(bytearray, 2 << 30), partial(sum, range(10**12)), os.abort])
def test_a_parser_that_takes_too_much_or_crashes_is_stopped(task):
    with pytest.raises(LimitExceeded):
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
