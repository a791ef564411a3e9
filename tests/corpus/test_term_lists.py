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


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("No,社員,読み\n1,月見里,やまなし", [("月見里", "ヤマナシ", "名詞")]),
        ("社員,フリガナ\n月見里,やまなし", [("月見里", "ヤマナシ", "名詞")]),
        ("単語,カナ,備考\n月見里,やまなし,部長", [("月見里", "ヤマナシ", "名詞")]),
        ("名前\t読み\t種類\nググる\tググル\t動詞", [("ググる", "ググル", "動詞")]),
        ("佳奈,カナ", [("佳奈", "カナ", "名詞")]),
        ("Word\nExcel", [("Word", "", "名詞"), ("Excel", "", "名詞")]),
    ],
)
def test_a_header_is_told_from_a_term(write, text, terms):
    assert [
        (term.written, term.reading, term.pos) for term in UserDictionary.read(write(text)).terms
    ] == terms


@pytest.mark.parametrize("line", ["月見里（やまなし）", "月見里:やまなし", "月見里/やまなし"])
def test_a_reading_is_not_taken_for_a_part_of_its_term(write, line):
    with pytest.raises(LmtoolsError, match="may be the reading"):
        UserDictionary.read(write(line))


@pytest.mark.parametrize("line", ["図書 t o sh O", "犬 inu", "犬 0.5", "犬 イヌ # c"])
def test_a_mistyped_dictionary_line_is_no_term(write, line):
    with pytest.raises(LmtoolsError, match=r":1: .*phone"):
        read_lexicon(write(line))


def test_a_lexicon_tells_dictionary_lines_from_terms(write):
    lexicon = read_lexicon(write("日本\tニ\tホン\n# シャープ\n# 注 です\nPokemon go\nWindows 11"))
    assert list(lexicon) == ["日本", "#", "Pokemongo", "Windows11"]
    assert list(map("".join, lexicon["日本"])) == ["nihoN"]
