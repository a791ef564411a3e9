"""One list, however it is saved, for `--user-dict`, `--lexicon` and `add`."""

import plistlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmtools import LmtoolsError
from lmtools.corpus.containers.tables import write_table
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


def pairs_in(path):
    return [(term.written, term.reading) for term in UserDictionary.read(path).terms]


def plist(*entries):
    return plistlib.dumps([{"phrase": term, "shortcut": reading} for term, reading in entries])


KEPT_ELSEWHERE = {
    "Microsoft IME": "!Microsoft IME Dictionary Tool\n!DateTime: 2020, 1\n\n"
    "あおばでん\t青葉殿\t地名その他\nそらりす\tソラリス\t名詞\n",
    "ATOK": "!!ATOK_TANGO_TEXT_HEADER_1\n!!出力日時;20/01/01\nｱｵﾊﾞﾃﾞﾝ\t青葉殿\t固有地名*\nそらりす\tソラリス\t名詞$\n",
    "Mozc": "あおばでん\t青葉殿\t固有名詞\t寺の名\nそらりす\tソラリス\t名詞サ変\t\n",
    "Gboard": "# Gboard Dictionary version:1\nあおばでん\t青葉殿\tja-JP\nそらりす\tソラリス\tja-JP\n",
    "macOS's CSV": '"あおばでん","青葉殿","地名"\n"そらりす","ソラリス","普通名詞"\n',
    "macOS's plist": plist(("青葉殿", "あおばでん"), ("ソラリス", "そらりす")),
    "IPAdic": "青葉殿,,,9,名詞,固有名詞,*,*,*,*,青葉殿,アオバデン,アオバデン\n"
    "ソラリス,1,1,-9,名詞,一般,*,*,*,*,*,ソラリス,*\n",
    "Open JTalk": "青葉殿,1,1,0,名詞,固有名詞,*,*,*,*,*,アオバデン,アオバ:デン,0/5,C1\n"
    "ソラリス,1,1,0,名詞,一般,*,*,*,*,*,ソラリス,ソラリス’,1/4,C1\n",
    "UniDic": "青葉殿,1,1,9,名詞,固有名詞,*,*,*,*,アオ,青,青葉殿,アオバデン,青葉殿,アオ,固,*,*,*,*\n"
    "ソラリス,1,1,9,名詞,固有名詞,*,*,*,*,ソラ,空,ソラリス,ソラリス,ソラリス,ソラ,外,*,*,*,*\n",
    "Sudachi": "青葉殿,1,1,9,青葉殿,名詞,固有名詞,*,*,*,*,アオバデン,青葉殿,*,A,*,*,*\n"
    "そらりす,1,1,9,ソラリス,惑星,*,*,*,*,*,ソラリス,ソラリス,*,A,*,*,*,*\n",
    "AmiVoice": "#表記\tよみ\tクラス\n青葉殿\tあおば.でん\t会社名\n#古い名\tふるいな\nソラリス\tそらりす\n",
    "AmiVoice, no header": "青葉殿\tあおばでん\t名前(名)\n#惑星\nソラリス\tそらりす\t名前\n",
    "Transcribe": "DisplayAs,Phrase,IPA,SoundsLike\n青葉殿,アオバ-デン,,\n,ソラリス,,\n",
    "a glossary": "社内用語集,,,\n作成日,2020,,\nNo,意味,用語,よみ\n"
    '1,"寺の\n""本堂""",青葉殿,あおばて゛ん\n2,,ソラリス,そらりす\n3,,,\n',
}


@pytest.mark.parametrize("name", KEPT_ELSEWHERE)
def test_another_programs_list_gives_its_terms_and_readings(write, name):
    path = write(KEPT_ELSEWHERE[name], "terms", "utf-16")
    assert pairs_in(path) == [("青葉殿", "アオバデン"), ("ソラリス", "ソラリス")]
    assert list(read_lexicon(path)) == ["青葉殿", "ソラリス"]


@pytest.mark.parametrize(
    "row",
    [
        "発音,はつおん",
        "読み,よみ",
        "発音",
        "単語,たんご",
        "Reading,リーディング",
        "#推し活,おしかつ",
        "!dlrow,どらう",
    ],
)
def test_a_first_term_is_no_header_and_no_comment(write, row):
    assert [term for term, _ in pairs_in(write(f"{row}\n音素,おんそ\n"))] == [row.split(",")[0], "音素"]


def test_a_glossary_without_readings_gives_its_terms_alone(write):
    for header in ("用語,意味", "用語,カテゴリ"):
        assert pairs_in(write(f"{header}\n青葉殿,てら\n")) == [("青葉殿", "")]


def test_a_shortcut_is_no_reading(write):
    assert pairs_in(write("よろ\tよろしく願います\t短縮よみ\n")) == [("よろしく願います", "")]


@pytest.mark.parametrize(("pos", "term"), [("", "そらりす"), ("\t名詞", "ソラリス")])
def test_two_columns_of_kana_are_never_ordered_in_silence(write, caplog, pos, term):
    assert pairs_in(write(f"そらりす\tソラリス{pos}\n"))[0][0] == term
    assert "both columns are kana" in caplog.text
    caplog.clear()
    assert pairs_in(write(f"読み\t用語\nそらりす\tソラリス{pos}\n"))[0][0] == "ソラリス"
    assert not caplog.text


@pytest.mark.parametrize(
    "text", ["temple,青葉殿,寺\nplanet,ソラリス,惑星\n", "読み,品詞\nそらりす,名詞\nあおば,人名\n"]
)
def test_unknown_columns_are_refused_with_the_way_to_name_them(write, text):
    with pytest.raises(LmtoolsError, match="header first that names two of them 用語 and 読み"):
        UserDictionary.read(write(text))


@pytest.mark.parametrize("read", [lambda path: UserDictionary.read(path).terms, read_lexicon])
def test_a_bad_row_is_named_and_the_others_are_read(write, caplog, read):
    assert len(read(write("犬,イヌ\n猫,cat\n鳥,トリ\n", "terms"))) == 2
    assert "terms:2: the reading `cat` is not in kana; the row is left out" in caplog.text


@given(
    st.lists(
        st.from_regex("[=+@#＝]?[A-Za-z青葉ソ]{1,4}[,;\"']?[A-Z]", fullmatch=True), min_size=1, max_size=4
    )
)
def test_what_terms_writes_loads_and_holds_no_formula(tmp_path_factory, words):
    for name in ("terms.csv", "terms.tsv"):
        path = tmp_path_factory.mktemp("written") / name
        write_table(path, [(word, "ヨミカタ") for word in words])
        assert {term for term, _ in pairs_in(path)} == set(words)
        assert not any(line.lstrip('"')[0] in "=+@＝" for line in path.read_text("utf-8-sig").splitlines())
