"""PDF files whose letters are placed one by one, in rows and in columns. The texts are model-written."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools.corpus.documents import pdf
from lmtools.corpus.documents.pdf_overlays import EMPHASIS
from lmtools.corpus.documents.prose import UNKNOWN_LETTERS, NoText
from lmtools.corpus.dropped import COPIES, MARKS, NAVIGATION, RUBY, Dropped, count_letters
from tests.corpus.documents.files import pdf_file

STORY = "港の市場では毎朝五時から競売が始まり漁師と仲買人が大声で魚の値段を決めて昼前には掃除も終わります。"
SHORT = "港の市場では毎朝競売があります。"
both_ways = pytest.mark.parametrize("way", "HV")


def at(way, text, along=0, row=0, size=10, body=10, aside=0):
    """`along` letters into a row of type of the size `body`, with its middle `aside` letters above or right."""
    across = (aside - 1.6 * row) * body
    if way == "H":
        return way, size, 100 + along * body, 600 + across - 0.38 * size, text
    return way, size, 480 + across, 680 - along * body, text


def wrapped(way, text, width, along=0, size=10):
    starts = range(0, len(text), width)
    return [at(way, text[start : start + width], along, row, size, size) for row, start in enumerate(starts)]


def read(*pages, edit=lambda content: content):
    dropped = Dropped()
    text = pdf.prose_of(edit(pdf_file(*pages)), dropped)
    assert dropped.letters_in_file == count_letters(text) + dropped.letters.total()
    return text.strip().split("\n"), dropped


def by_glyph_number(content):
    return content.replace(b"UniJIS-UCS2", b"Identity")


@pytest.mark.parametrize(
    ("way", "glyphs", "text"),
    [
        # The numbers are those of Adobe's table Adobe-Japan1-UCS2.
        ("H", [12276, 12363, 12365, 12454, 12455], "あヾァヹヺ"),
        ("V", [12459, 12547, 12638], "あーヺ"),
        ("H", [15518, 15455, 15690], "あーン"),
        ("V", [15986, 15982, 16077], "あーア"),
        ("H", [12672, 12755, 12770, 12854], "あんアヴ"),
        ("H", [7674, 7887, 7918], "倦、ぁ"),
    ],
)
def test_variant_glyphs_are_their_letters(way, glyphs, text):
    assert read([at(way, "".join(map(chr, glyphs)))], edit=by_glyph_number)[0] == [text]


def without_a_mapping(content):
    return re.sub(rb"UniJIS-UCS2-V(.*?)Japan1", rb"Identity-V\1Identity", content)


def test_letters_without_a_mapping_part_their_neighbours_and_are_warned_of(write, caplog):
    page = [at("H", SHORT[:7]), ("V", 10, 175, 605, "朝"), at("H", SHORT[8:], 8)]
    lines, dropped = read(page, edit=without_a_mapping)
    assert (lines, dropped.items[UNKNOWN_LETTERS]) == ([SHORT.replace("朝", "<unk>")], 1)
    lmtools.inspect(write(without_a_mapping(pdf_file(page)), "a.pdf"))
    assert "no text layer" in caplog.text


def test_a_file_with_many_letters_without_a_mapping_is_refused():
    with pytest.raises(NoText, match="do not say what 16 of its letters are"):
        read([at("H", SHORT), at("V", SHORT)], edit=without_a_mapping)


def test_a_line_of_radicals_is_japanese():
    content = pdf_file([at("H", "⽉⽇")]).replace(b"UniJIS-UCS2-H", b"Identity-H/ToUnicode/Identity-H")
    assert pdf.prose_of(content, Dropped()).strip() == "月日"


@both_ways
@pytest.mark.parametrize("width", [5, 8, 10, 14])
def test_narrow_columns_are_joined(way, width):
    first, second = STORY[: 3 * width], STORY[3 * width :]
    assert read(wrapped(way, first, width) + wrapped(way, second, width, along=width + 4))[0] == [STORY]


@both_ways
@pytest.mark.parametrize("spacing", [1, 1.4, 2])
def test_the_items_of_a_list_stay_apart(way, spacing):
    items = ["市場の見学は前の週までに予約", "長靴と上着を各自で用意", "写真の撮影は通路から"]
    assert read([at(way, item, row=spacing * row) for row, item in enumerate(items)])[0] == items


@pytest.mark.parametrize(
    ("spacing", "second"),
    [(1.3, "長靴と上着と帽子と手袋と雨具は見学の当日に各自で用意"), (2, "しっかり防寒"), (2, "長靴、上着")],
)
def test_an_item_near_the_margin_or_before_kana_or_a_comma_stays_apart(spacing, second):
    first = (
        "市場の見学は前の週までに電話で予約"
        if spacing == 2
        else "市場の見学は前の週までに管理事務所に電話をして予約"
    )
    page = [at("H", text, 0, spacing * row, 18, 18) for row, text in enumerate((first, second))]
    assert read(page)[0] == [first, second]


def test_an_item_that_reaches_the_margin_goes_on():
    item = "市場の見学を希望する団体は前の週までに管理事務所へ電話で連絡"
    assert read(wrapped("H", item, 22, size=20))[0] == [item]


def test_a_number_that_a_line_cuts_is_whole():
    assert read([at("H", "この港の市場が開いたのは平成2"), at("H", "8年の春です。", row=1)])[0] == [
        "この港の市場が開いたのは平成28年の春です。"
    ]


@both_ways
def test_the_cells_of_a_table_stay_apart(way):
    cells = [
        "競売は毎朝、市場の東側にある建物で鐘の合図で開始",
        "見学は毎週、市場の西側にある通路で係員が順に案内",
    ]
    rows = [
        (3 * number + part, cell[12 * part :][:12]) for number, cell in enumerate(cells) for part in (0, 1)
    ]
    assert read([at(way, text, row=row) for row, text in rows])[0] == cells


@both_ways
def test_the_number_of_an_item_is_no_part_of_its_first_word(way):
    page = [at(way, "一"), at(way, "二十歳以上の者", 2), at(way, "目", row=3), at(way, "的", 2, row=3)]
    assert read([*page, at(way, "(2)漁師", row=5)])[0] == ["一\u3000二十歳以上の者", "目的", "漁師"]


@pytest.mark.parametrize("before", ["", "港は築"])
@pytest.mark.parametrize("digits", ["7", "48", "120"])
def test_upright_digits_stay_in_their_column(before, digits):
    _, _, x, y, _ = at("V", "", len(before))
    page = [at("V", before), ("H", 10, x - 5, y - 8.8, digits), at("V", "年になります。", len(before) + 1)]

    def side_by_side(content):
        return content.replace(
            b"/Subtype/CIDFontType0", b"/Subtype/CIDFontType0/DW %d" % (1000 / len(digits))
        )

    assert read(page, edit=side_by_side)[0] == [f"{before}{digits}年になります。"]


@both_ways
@pytest.mark.parametrize(("dot", "size"), [("・", 5), ("・", 10), ("●", 4), ("、", 5), ("ヽ", 5), ("○", 6)])
@pytest.mark.parametrize("order", ["before", "after", "last"])
def test_dots_of_emphasis_go(way, dot, size, order):
    letters = [at(way, letter, place) for place, letter in enumerate(SHORT)]
    dots = [at(way, dot, place + (10 - size) / 20, size=size, aside=0.8) for place in range(7)]
    pairs = zip(*((dots, letters) if order == "before" else (letters, dots)), strict=False)
    page = letters + dots if order == "last" else [each for pair in pairs for each in pair] + letters[7:]
    lines, dropped = read([at(way, "案内", row=-3, size=18), *page])
    assert lines == ["案内", SHORT]
    assert dropped.items[EMPHASIS]


@both_ways
def test_bullets_middle_dots_and_small_kana_stay(way):
    page = [at(way, "・", 0, 0), at(way, "魚", 1), at(way, "・", 2), at(way, "貝", 3)]
    page += [at(way, "・", 0, 0.7), at(way, "海草", 1, 0.7), at(way, "まぐろ", 0, 4, size=6)]
    assert read(page)[0] == ["・魚・貝", "・海草", "まぐろ"]


@both_ways
@pytest.mark.parametrize("mark", ["＊1", "*12", "※3", "注1)", "†", "2", "[4]", "(5)"])
@pytest.mark.parametrize("word", ["競売", "「競売」", "IT"])
def test_a_footnotes_mark_goes(way, mark, word):
    after = 2 + len(word) + min(0.6 * len(mark), 1.5)
    page = [
        at(way, f"朝の{word}"),
        at(way, mark, 2 + len(word), size=6, aside=0.3),
        at(way, "を見る。", after),
    ]
    assert read(page)[0] == [f"朝の{word}を見る。"]


def test_the_power_of_a_unit_stays():
    page = [at("H", "広さは9m"), at("H", "2", 5, size=6, aside=0.3), at("H", "です。", 5.6)]
    assert read(page)[0] == ["広さは9m²です。"]


@both_ways
@pytest.mark.parametrize("shift", [0, 0.03, 0.2])
@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(("start", "end"), [(0, 16), (2, 4), (15, 16)])
def test_text_drawn_again_is_read_once(way, shift, is_first, start, end):
    page = [at(way, SHORT), at(way, SHORT[start:end], start + shift, aside=-shift)]
    assert read(page[::-1] if is_first else page)[0] == [SHORT]


@both_ways
@pytest.mark.parametrize("leader", ["." * 9, ". " * 7, "・" * 8, "…" * 4, "‥" * 5])
@pytest.mark.parametrize("number", ["12", "iv", "一二"])
def test_a_table_of_contents_goes(way, leader, number):
    assert read([at(way, f"市場の歴史{leader}{number}"), at(way, SHORT, row=1)])[0] == [SHORT]


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_head_in_the_side_margin_goes(count):
    bodies = [f"{name}の市場を訪ねます。" for name in "東西南北港"[:count]]
    pages = [
        [("V", 8, (570, 30)[number % 2], 600, f"港町だより\u3000{'一二三四五'[number]}"), at("V", body)]
        for number, body in enumerate(bodies)
    ]
    assert "".join(read(*pages)[0]) == "".join(bodies)


def test_the_end_of_a_sentence_is_no_head_on_two_pages():
    page = [("H", 10, 100, 720, "ました。"), at("H", SHORT)]
    assert "".join(read(page, page)[0]).count("ました。") == 2


@both_ways
@pytest.mark.parametrize(
    ("note", "size"), [("＊1 日曜は休み。", 8), ("注1 日曜は休み。", 10), ("日曜は休み。", 7)]
)
def test_a_footnote_comes_after_the_sentence_that_it_cuts(way, note, size):
    first = [*wrapped(way, STORY[:40], 20), at(way, note, row=5, size=size)]
    assert read(first, [at(way, STORY[40:])])[0] == [STORY, "日曜は休み。"]


@given(
    way=st.sampled_from("HV"),
    size=st.sampled_from([8, 10.5, 12]),
    width=st.integers(12, 30),
    rows=st.integers(2, 5),
    count=st.integers(2, 4),
    data=st.data(),
)
def test_each_letter_is_kept_or_counted_under_its_reason(way, size, width, rows, count, data):
    length = width * rows * count - data.draw(st.integers(1, width - 2))
    story = data.draw(st.text("港市場魚朝船のでカニ", min_size=length, max_size=length)) + "。"
    planted = {NAVIGATION: 4 * count, RUBY: 0, MARKS: 0, COPIES: 0}
    pages = []
    for number in range(count):
        page = [("H", 7, 100, 770, "港の便り") if way == "H" else ("V", 7, 570, 600, "港の便り")]
        for row in range(rows):
            start = (number * rows + row) * width
            text = story[start : start + width]
            place = data.draw(st.integers(1, len(text) - 1))
            reason = data.draw(st.sampled_from([RUBY, MARKS, COPIES]))
            extra = {
                RUBY: at(way, "うお", place, row, size / 2, size, aside=0.8),
                MARKS: at(way, "注1", place, row, size * 0.6, size, aside=0.7),
                COPIES: at(way, text[:place], 0.04, row, size, size),
            }[reason]
            planted[reason] += count_letters(extra[-1])
            page += [
                at(way, text[:place], 0, row, size, size),
                extra,
                at(way, text[place:], place, row, size, size),
            ]
        pages.append([*page, ("H", 8, 300, 30, str(number + 1))])
    lines, dropped = read(*pages)
    assert lines == [story]
    assert dropped.letters_in_file == count_letters(story) + sum(planted.values())
    assert dict(+dropped.letters) == {reason: letters for reason, letters in planted.items() if letters}
