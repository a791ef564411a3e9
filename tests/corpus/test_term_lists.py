"""One list, however it is saved, for `--user-dict`, `--lexicon` and `add`."""

import pytest

from lmtools import LmtoolsError
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.export.own_lexicon import read_lexicon
from tests.corpus.documents.files import sheets_file

TERMS = [
    ("Jupyter Notebook", "ジュピターノートブック", "名詞", ""),
    ("凪星堂", "", "名詞", "書店"),
    ("@IT", "", "名詞", ""),
]
FORMS = {
    "tabs": "Jupyter Notebook\tジュピター ノートブック\n凪星堂\t\t\t書店\n@IT\n",
    "commas": '# 用語\n"Jupyter Notebook", じゅぴたーのーとぶっく,名詞,\r\n凪星堂,,,書店\r\n,,,\r\n\'@IT,,,\r\n',
    "semicolons": "sep=;\nterm;reading\nJupyter Notebook;ジュピター・ノートブック\n凪星堂;;;書店\n@IT;\n",
    "a header's order": "用語集,,,\n番号,読み,類語,用語\n1,ジュピターノートブック,,Jupyter Notebook\n"
    "2,,書店,凪星堂\n3,,,@IT\n",
    "sheets": sheets_file(
        ["Jupyter Notebook", "ジュピターノートブック"], ["凪星堂", "", "", "書店"], ["@IT"]
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_terms(write, name, encoding):
    path = write(FORMS[name], "terms", encoding)
    terms = UserDictionary.read(path).terms
    assert [(term.written, term.reading, term.pos, term.like) for term in terms] == TERMS
    lexicon = read_lexicon(path)
    assert list(lexicon) == ["JupyterNotebook", "凪星堂", "@IT"]
    assert list(map("".join, lexicon["JupyterNotebook"])) == ["jupita:no:tobuqku"]


@pytest.mark.parametrize("read", [UserDictionary.read, read_lexicon])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("猫,ネコ,noun", "POS `noun`"),
        ("猫,猫", "not in kana"),
        ('"黒\n猫",ネコ', "quote"),
        ("猫\tネコ\t\t\t5", "4 cells"),
    ],
)
def test_a_malformed_line_is_named_with_its_cause(write, read, line, cause):
    with pytest.raises(LmtoolsError, match=f"terms:2: .*{cause}"):
        read(write(f"犬,イヌ\n{line}\n", "terms"))
