"""Each Japanese letter of a document is read, or counted under its reason. The documents are generated."""

import json
from collections import Counter

import pptx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lmtools
from lmtools.corpus import dropped as why
from lmtools.corpus.documents.kinds import KINDS
from lmtools.corpus.source import Source
from tests.corpus.documents.files import book_file, run, saved, sheets_file, word_file

# Each way to mark a word up, with the reason why it is then dropped, or None if it is read.
HTML = {
    "<p>@</p>": None, "<ul><li>@</ul>": None, "<p><b>@": None, "<script src='a'/>@": None, "<dd hidden>@</dd>": None,
    "<pre>@</pre>": why.CODE, "<nav><a title='x'>@</a></nav>": why.NAVIGATION, "<img alt='@'>": why.MARKUP,
    "<!-- @ -->": why.COMMENTS, "<p><s>@</p>": why.HIDDEN, "<p><code>a = @</code></p>": why.INLINE,
    "<ruby>a<rt>@</rt></ruby>": why.RUBY, "<p><script>@</script></p>": why.CONTROLS,
}  # fmt: skip
MARKDOWN = {
    "@": None, "# @": None, "- <s> @": None, "List<Object> @": None, "<main> @": None, "|a|\n|-|\n|@|": None,
    ":::note\n@\n:::": None, "```\n@\n```": why.CODE, "~~@~~": why.HIDDEN, "[a](#@)": why.MARKUP,
    "![@](a.png)": why.MARKUP,
    "[@]: a.html": why.MARKUP, "<!-- @ -->": why.COMMENTS, "$$\nx_{@}\n$$": why.DISPLAYED_MATHS,
    "`a = @`": why.INLINE, "{cite}`@`": why.MARKS,
}  # fmt: skip
RST = {
    "@": None, "- @": None, ".. note:: @": None, "`@ <http://a>`__": None, ".. code-block:: c\n\n   @": why.CODE,
    ".. @": why.COMMENTS, "``a = @``": why.INLINE, ".. figure:: a.png\n   :alt: @": why.MARKUP,
    ":cite:`@`": why.MARKS,
}  # fmt: skip
LATEX = {
    "@": None, "\\section{a}{\\bf @}": None, "\\url{a%b}@": None, "$ @": None, "\\footnote{@}": None,
    "\\own{a}{@}": None, "a % \\begin{align} @": "comments after %", "\\cite{@}": why.MARKS, "$x_@$": why.INLINE,
    "\\begin{verbatim}\n\\end{document} @\n\\end{verbatim}": why.CODE, "\\[ @ \\]": why.DISPLAYED_MATHS,
    "\\newcommand{\\a}{@}": why.COMMANDS, "\\ruby{a}{@}": why.RUBY, "\\caption[@]{a}": why.MARKUP,
}  # fmt: skip
WORD = {
    run("@"): None, f"<w:ins>{run('@')}</w:ins>": None,
    f"<w:r><w:pict><w:txbxContent><w:p>{run('@')}</w:p></w:txbxContent></w:pict></w:r>": None,
    run("@", "<w:vanish/>"): why.HIDDEN, "<w:r><w:instrText>XE @</w:instrText></w:r>": why.MARKUP,
    f'<w:pPr><w:pStyle w:val="TOC1"/></w:pPr>{run("@")}': why.NAVIGATION,
    "<m:oMath><m:r><m:t>@</m:t></m:r></m:oMath>": why.INLINE,
}  # fmt: skip


def notebook(pieces):
    cells = [{"cell_type": "code" if piece[0] == "%" else "markdown", "source": piece} for piece in pieces]
    return json.dumps({"cells": cells})


def slides(pieces):
    deck = pptx.Presentation()
    for place, word in map(str.split, pieces):
        slide = deck.slides.add_slide(deck.slide_layouts[5])
        frame = slide.notes_slide.notes_text_frame if place == "note" else slide.shapes.title.text_frame
        frame.text = word
        frame.paragraphs[0].runs[0].font._element.set(
            "strike", "sngStrike" if place == "struck" else "noStrike"
        )
    return saved(deck)


FORMATS = {
    "markdown": (MARKDOWN, "\n\n".join),
    "html": (HTML, "\n".join),
    "rst": (RST, "\n\nend\n\n".join),
    "latex": (LATEX, "\n\n".join),
    "ipynb": (MARKDOWN | {"% @": why.CODE}, notebook),
    "epub": (HTML, lambda pieces: book_file(*pieces)),
    "docx": (WORD, lambda pieces: word_file(*pieces)),
    "pptx": ({"title @": None, "note @": None, "struck @": why.HIDDEN}, slides),
    "xlsx": ({"@": None, "a\n@": None}, sheets_file),
}


def test_every_format_is_generated_here_or_with_the_tests_of_pdf():
    assert {*FORMATS, "pdf"} == set(KINDS)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=25)
@given(st.data())
def test_each_letter_is_kept_or_counted_under_its_reason(write, name, data):
    ways, document_of = FORMATS[name]
    words = st.text("犬猫鳥魚カナ", min_size=1, max_size=6)
    planted = data.draw(st.lists(st.tuples(st.sampled_from(list(ways)), words), min_size=1, max_size=8))
    kept = Counter()
    # Each Word file has a page head of three letters.
    dropped = Counter({why.NAVIGATION: 3} if name == "docx" else {})
    for way, word in planted:
        dropped[ways[way]] += len(word)
        kept.update("" if ways[way] else word)
    del dropped[None]
    with Source(write(document_of([way.replace("@", word) for way, word in planted]), f"a.{name}")) as source:
        documents = list(KINDS[name].read(source))
    text = "".join(part for document in documents for part in document.parts if isinstance(part, str))
    assert Counter(letter for letter in text if letter in "犬猫鳥魚カナ") == kept
    assert +source.dropped.letters == dropped


PROSE = "町の図書館は来年の春に新しい建物へ移ることになりました。\n\n" * 5
LOSSES = {
    "fence.md": (f"```\n{PROSE}", why.CODE),
    "cells.md": (f"|a|\n|-|\n|b|{PROSE.replace(chr(10), '')}|", why.UNEXPLAINED),
    "comment.html": (f"<!-- {PROSE}", why.COMMENTS),
    "quote.html": (f"<a href='{PROSE}", why.UNEXPLAINED),
    "menu.html": (f"<nav><p>{PROSE}", why.NAVIGATION),
    "outside.html": (f"<main>猫だ。</main>{PROSE}", why.OUTSIDE_MAIN),
    "after.tex": (f"\\end{{document}}\n{PROSE}", why.FRONT_MATTER),
    "comment.rst": (f".. note: {PROSE.replace(chr(10), '')}", why.COMMENTS),
}


@pytest.mark.parametrize("name", LOSSES)
def test_a_large_loss_is_warned_of_even_when_quiet(write, command, name):
    loss, reason = LOSSES[name]
    stderr = command("-q", "annotate", write(f"犬が走る。\n\n{loss}", name)).stderr
    assert name in stderr
    assert reason in stderr


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "code.md",
            "犬が走る。\n\n```\n" + "x = 1  # ここで値を読み込みます。\nprint('こんにちは。')\n" * 30 + "```",
        ),
        ("front.md", f"---\ntitle: 犬の話\ndescription: {PROSE.replace(chr(10), '')}\n---\n犬が走る。"),
        ("menu.html", "<nav>" + "<li><a href='a'>はじめにお読みください</a>" * 30 + "</nav><p>犬が走る。"),
        ("ruby.html", "<ruby>承<rt>うけたまわ</rt></ruby>る。" * 30),
    ],
)
def test_code_menus_and_front_matter_are_no_loss(write, caplog, name, content):
    result = lmtools.inspect(write(content, name))
    assert sum(result.dropped_letters.values()) > 100
    assert caplog.messages == []
