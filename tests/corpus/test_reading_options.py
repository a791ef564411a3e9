"""--tier, --field and --encoding on every format: each changes what is read, or says why not."""

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.corpus.known_formats import FORMATS
from tests.corpus.documents.files import book_file, pdf_file, run, sheets_file, slides_file, word_file
from tests.corpus.fixtures import SEEN, SPOKEN, UNITS, WRITTEN, eaf, rows

_SENTENCES = "質問します。\n以上です。\n"
_OF_THEIR_OWN = {
    "mecab": "質問\t名詞,*\nEOS\n",
    **SPOKEN,
    **WRITTEN,
    "labelled": "山田：質問します。\n佐藤：以上です。\n" * 2,
    "ipynb": '{"cells": [{"cell_type": "markdown", "source": "質問します。"}]}',
}
BINARY = {
    "docx": word_file(run("質問します。")),
    "epub": book_file("質問します。"),
    "pptx": slides_file("質問します。"),
    "xlsx": sheets_file(["質問します。"]),
    "pdf": pdf_file([("H", 10, 100, 600, "質問します。")]),
}
TEXTS = {form.name: _OF_THEIR_OWN.get(form.name, _SENTENCES) for form in FORMATS if form.name not in BINARY}
CONTENTS = TEXTS | BINARY


@pytest.fixture
def said(write, caplog):
    """All the warnings about a file, or the error that refuses it."""

    def messages(content, **options):
        caplog.clear()
        try:
            lmtools.inspect(write(content), Settings(no_cache=True, jobs=1, **options))
        except LmtoolsError as error:
            return f"refused: {error}"
        return caplog.text

    return messages


@pytest.mark.parametrize("option", ["tier", "field"])
@pytest.mark.parametrize("name", CONTENTS)
def test_a_name_that_the_file_lacks_is_refused_or_warned_of_and_never_both(said, caplog, name, option):
    plain = said(CONTENTS[name], format=name)
    assert "refused" not in plain
    assert "no effect" not in plain

    message = said(CONTENTS[name], format=name, **{option: "absent"})
    assert f"--{option}" in message
    form = next(form for form in FORMATS if form.name == name)
    is_heeded = form.has_tiers if option == "tier" else form.has_fields
    assert message.startswith("refused") == is_heeded
    assert (f"--{option} has no effect on the format {name}" in caplog.text) != is_heeded


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("eaf", {"tier": "speech"}),
        ("textgrid", {"tier": "A"}),
        ("elan-tab", {"tier": "A"}),
        ("csj-trn", {"tier": "L"}),
        ("csj-sdb", {"tier": "L"}),
        ("csj-xml", {"tier": "L"}),
        ("ctm", {"tier": "1"}),
        ("ass", {"tier": "Default"}),
        ("cejc", {"tier": "IC01", "field": "text"}),
        ("timed", {"field": "Text"}),
        ("jsonl", {"field": "text"}),
        ("csv", {"field": "text"}),
    ],
)
def test_an_option_that_works_gets_no_warning(seen, caplog, name, options):
    assert seen(SPOKEN[name], **options) == SEEN
    assert [flag for flag in ("--tier", "--field") if flag in caplog.text] == []


@pytest.mark.parametrize(
    "content",
    [
        eaf({"A": UNITS, "B": [(5, 6, "はい")]}),
        rows("A,{s},{e},{t}", UNITS, "speaker,start,end,text\n") + "B,5,6,はい\n",
    ],
    ids=["tiers", "speakers"],
)
def test_one_misspelt_tier_among_several_is_named(seen, caplog, content):
    assert len(seen(content, tier="A,B")) == 2
    assert "--tier" not in caplog.text
    assert seen(content, tier="A,b") == SEEN
    assert "'b' of --tier picks nothing; the tiers or speakers are A, B" in caplog.text


@pytest.mark.parametrize("name", BINARY)
def test_a_binary_format_says_that_it_takes_no_encoding(said, name):
    assert f"--encoding has no effect on the format {name}" in said(BINARY[name], encoding="cp932")


@pytest.mark.parametrize("name", TEXTS)
def test_every_format_is_read_in_the_named_encoding_unless_a_mark_overrules_it(seen, caplog, name):
    content = CONTENTS[name]
    expected = seen(content, format=name)
    assert seen(content, encoding="gb18030", read_as="gb18030", format=name) == expected
    assert "--encoding" not in caplog.text
    assert seen(content, encoding="utf-8-sig", read_as="cp932", format=name) == expected
    assert "--encoding cp932 has no effect, as a byte-order mark says utf-8" in caplog.text


@pytest.mark.parametrize(
    ("written", "named", "agrees"),
    [
        ("utf-8", "UTF8", True),
        ("utf-8", "utf-8-sig", True),
        ("utf-16-be", "utf-16", True),
        ("utf-16-le", "UTF-16LE", True),
        ("utf-32-be", "utf-32", True),
        ("utf-16-le", "utf-16-be", False),
        ("utf-32-le", "utf-16", False),
    ],
)
def test_a_mark_that_agrees_gets_no_warning(said, written, named, agrees):
    message = said(f"\ufeff{_SENTENCES}".encode(written), encoding=named)
    assert ("--encoding" not in message) == agrees
