"""Untidy written files, all model-written, give the words of the clean text."""

import gzip
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings

LINES = [
    "駅前の駐輪場がいつも満車で、通勤する人が困っています。",
    "来月から、空いている市の土地を仮の置き場として使います。",
    "利用する人に新しい負担を求めることはないのでしょうか。",
    "当分の間は無料とし、様子を見てから改めて考えます。",
]
A, B, C, D = LINES
CLEAN = "\n".join(LINES) + "\n"
SPLIT = "駅前 の 駐輪場 は 満車 です 。\n来月 から 、 市役所 の 土地 を 使い ます 。\n"
SAVED_AS = [("utf-8", "\n"), ("cp932", "\r\n"), ("utf-16", "\r\n"), ("euc_jp", "\r")]


def turns(*labels):
    return "".join(label + line + "\n" for label, line in zip(labels * 2, LINES, strict=False))


def wrapped(text, width, between="\n"):
    return "".join(between.join(textwrap.wrap(line, width)) + "\n" for line in text.splitlines())


UNTIDY = {
    "minutes, numbers": turns("◆１２番（北村　さくら　議員）　", "◎都市整備部長（南田　健）　"),
    "minutes, no space": turns("○議長（北村さくら君）", "◆（南田健君）"),
    "minutes, spaced names": turns("○北村　さくら委員　", "◎南田 健 市長 "),
    "minutes, title first": turns("○３番　北村一郎君　", "〇市長　南田健君　"),
    "minutes, name lines": turns("○委員長　北村一郎\n　", "○南田　健　副市長\n"),
    "minutes, one untitled": turns("○北村委員　", "○南田　", "○北村委員　", "○事務局　"),
    "minutes, notes": f"定例会会議録\n○出席議員（２名）\n"
    f"１番　北村一郎\n　（午前９時３０分　開議）\n△議案第３号\n○議長（北村一郎君）　{A}\n"
    f"　〔市長　南田健君登壇〕\n◎市長（南田健君）　{B}（「そうだ」と呼ぶ者あり）\n　休憩　午後零時五分\n────○────\n"
    f"◆２番（東野花君）　{C}（賛成者起立）\n　１３時００分再開\n◎市長（南田健君）　{D}\n",
    "minutes, wrapped": wrapped(turns("○議長（北村一郎君）　", "◎市長（南田健君）　"), 18, "\n　"),
    "labelled, colons": turns("聞き手：", "店主："),
    "labelled, letters": turns("A: ", "B: ", "C: ", "D: "),
    "labelled, brackets": turns("【北村】", "【南田】 "),
    "labelled, brackets and a clock": turns("[北村 花] 9:30:05\n", "[南田 実] 9:30:41\n"),
    "labelled, colons and a clock": turns("聞き手： 9:30 ", "店主： 9:31 "),
    "labelled, round brackets": turns("（北村）", "（南田）"),
    "labelled, half brackets": turns("北村）", "南田）"),
    "labelled, tabs": turns("北村\t", "南田\t"),
    "labelled, wide spaces": turns("北村　", "南田　"),
    "labelled, spaced names": turns("北村 一郎：", "南田　健："),
    "labelled, own lines": turns("話者 1  0:03\n", "話者 2  1:15\n"),
    "labelled, times and names": turns("[00:01:02] 北村: ", "[00:01:09] 南田: "),
    "labelled, times": turns("[00:01] ", "[00:09] "),
    "labelled, quotes": "".join(f"{name}「{line}」\n" for name, line in zip("甲乙甲乙", LINES, strict=True)),
    "labelled, ids": turns("SENT_0001:", "SENT_0002:", "SENT_0003:", "SENT_0004:"),
    "labelled, ids and bars": turns("rec001|", "rec002|", "rec003|", "rec004|"),
    "labelled, wrapped": wrapped(turns("北村：", "南田："), 16),
    "wrapped, one paragraph": wrapped("".join(LINES), 20),
    "wrapped, each sentence": wrapped(CLEAN, 17),
    "wrapped, double spaced": wrapped("".join(LINES), 25, "\n\n"),
    "wrapped, pages": wrapped("".join(LINES), 22).replace("\n", "\n\n- 12 -\n\n", 1),
    "aozora": f"{'-' * 30}\n【テキスト中に現れる記号について】\n《》：ルビ\n{'-' * 30}\n"
    + CLEAN.replace("駐輪場", "｜駐輪場《パーキング》").replace("負担", "負担［＃「負担」に傍点］")
    + "\n底本：「見本」見本社\n入力：見本\n",
    "aozora, ruby alone": CLEAN.replace("満車", "満車《まんしゃ》").replace("様子", "様子《ようす》"),
    "wikiextractor": f'<doc id="1" url="https://example.org/?curid=1" title="x">\n{A}\n{B}\n</doc>\n'
    f'<doc id="2" url="" title="y">\n&lt;templatestyles src="a.css" /&gt;\n{C}\n\n{D}\n</doc>\n',
    "text, one ruby": CLEAN.replace("満車", "満車《まんしゃ》"),
    "text, addresses": f"{A}https://example.org/a?b=1&c=%E3#d\n{B}（www.example.org）\n{C}\n{D}x.y@example.org\n",
    "text, bare address": f"{A}(example.co.jp/a_(b)/c)\n{B}\n{C}\n{D}\n",
    "text, wide address": f"{CLEAN}ｈｔｔｐ：／／ｅｘａｍｐｌｅ．ｏｒｇ／\n",
    "text, one tag": f"{A}<br>{B}&nbsp;\n{C}\n{D}\n",
    "text, one bar": CLEAN.replace("、", "|", 1),
}


@pytest.fixture
def read(write, tmp_path):
    """A file's format and words."""

    def format_and_words(content, encoding="utf-8", **options):
        path = write(content, encoding=encoding)
        lmtools.annotate(path, tmp_path / "out", Settings(pauses="none", fillers="none", **options))
        words = (tmp_path / "out").read_text("utf-8").split()
        return lmtools.inspect(path, Settings(**options)).files[0].format, words

    return format_and_words


@pytest.mark.parametrize("name", UNTIDY)
def test_only_what_is_said_is_read_however_the_file_was_saved(read, name):
    expected = name.partition(",")[0], read(CLEAN)[1]
    for encoding, line_end in SAVED_AS:
        assert read(UNTIDY[name].replace("\n", line_end), encoding) == expected


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "貼り付けは Ctrl+F か Ctrl+V です。\n",
        CLEAN + "ホーム | 案内 | 地図\n戻る|進む\n",
        CLEAN + "    |大人    |五百円の券  |\n    |--------+------------|\n" * 6,
        CLEAN + "○申込方法（郵送）　葉書を使います。\n○対象者　市民です。\n○延長　できません。\n",
        CLEAN + "○市長　から挨拶があります。\n",
        turns("一　", "二　"),
        turns("（１）", "（２）"),
        CLEAN + "日時：毎週月曜日\n場所：市民会館\n",
        CLEAN + "私は(A 案)より(M サイズ)を選びます。\n",
        CLEAN + "歌劇《カルメン》と《トスカ》を見ます。\n",
        CLEAN.replace("。", "").replace("、", ""),
        "会議は10:30から\n昼食は12:00から\n見学は13:15から\n",
        "きょうは とても いい てんきです。\nあしたも きっと はれるでしょう。\n",
    ],
)
def test_a_few_odd_lines_do_not_change_the_format(read, text):
    assert read(text) == read(text, format="text")


def test_the_whole_of_a_long_file_is_weighed(write):
    text = "駅前 の 駐輪 場 です\n" * 12_000 + CLEAN * 4000
    for content in (text, gzip.compress(text.encode())):
        assert lmtools.inspect(write(content)).files[0].format == "text"


@given(st.integers(16, 40), st.permutations(LINES * 2))
def test_wrapping_at_any_width_is_undone(read, width, lines):
    assert read(wrapped("".join(lines), width))[1] == read("".join(lines))[1]


def test_split_text_keeps_its_words_and_gets_predicted_pauses(seen, read):
    words = SPLIT.replace("、", "").replace("。", "").split()
    assert read(SPLIT) == ("split", words)
    assert read(SPLIT, format="tokens") == ("tokens", SPLIT.split())
    assert "<sp>:" in seen(SPLIT, pauses=None)[0]
    assert seen(SPLIT, pauses="comma") == [
        "駅前 の 駐輪場 は 満車 です <sp> 来月 から <sp> 市役所 の 土地 を 使い ます"
    ]
    assert seen("率 は 3 . 5 % 、 額 は 1 , 500 円 の 二十四 倍 。\n") == seen(
        "率 は 三 点 五 パーセント 額 は 千 五百 円 の 二十四 倍\n"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("犬+名詞 が+助詞 走る+動詞\n", ["犬 が 走る"]),
        ("えーっと+F あのー+F\n", ["えーっと+F あのー+F"]),
        ("えーっと+F そうですね あのー+F\n", ["えーっと+F そうですね あのー+F"]),
        ("犬 が | 走る\n猫 も | 走る\n", ["犬 が <sp> 走る", "猫 も <sp> 走る"]),
        ("甲：(F えー)犬だ\n乙：猫|だ\n甲：(F あの)鳥だ\n", ["えー+F 犬 だ", "猫 <sp> だ", "あの+F 鳥 だ"]),
        ("a | b c\n" * 50 + "the word 犬\n", ["a | b c"] * 50 + ["the word 犬"]),
    ],
)
def test_spoken_lines(seen, text, expected):
    assert seen(text, pauses=None, fillers=None) == expected


_CHINESE = "我们的自行车停车场在车站前面，每天早上都是满的。\n这个问题已经有很多人提出了。\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"@Begin\n@Languages:\tjpn\n*MOT:\t{A}\n*CHI:\t{B}\n@End\n", "CHAT"),
        (f"＠会話１\n＠場所：駅前\n甲：{A}\n乙：{B}\n", "headers of its own"),
        (f"<u who='1'>{A}</u><u who='2'>{B}</u>", "XML"),
        (f"'''駐輪場'''は[[自転車]]の置き場。\n{A}\n", "wiki markup"),
        ("犬 いぬ 犬 名詞 6\nが が が 助詞 9\n走る はしる 走る 動詞 2\nEOS\n", "an analyser's output"),
        ("犬\t3\n犬 が\t2\nが\t9\n", "a list of counts"),
        ("犬 が 走る 3\n犬 が 2\nが 9\n", "a list of counts"),
        ('"犬 が";"2,5"\n"が 走る";"3"\n"が";"9"\n', "a list of counts"),
        ("r_001|犬が走る。|いぬがはしる。\nr_002|ねむい。|ねむい。\n", "with their readings"),
        ("     12 犬\n      3 猫\n", "a list of counts"),
        (
            "s_001:犬が走ります。,イヌガハシリマス。\ns_002:猫が眠ります。,ネコガネムリマス。\n",
            "with their readings",
        ),
        ("12 7 431 9 x\n5 88 1 2 y\n", "mostly digits"),
        ('{"text": "1024"}\n{"text": "2048"}\n{"text": "4096"}\n', "mostly digits"),
        ("駅前 の 駐輪 場 は 満車 です\n" * 20 + CLEAN.replace("。", ""), "as long as sentences"),
        (CLEAN.encode().decode("cp932", "ignore"), "mojibake"),
        (CLEAN.encode().decode("latin-1"), "mojibake"),
        (_CHINESE, "Chinese"),
    ],
)
def test_what_cannot_be_right_is_refused_with_the_flag_that_overrides(read, content, cause):
    with pytest.raises(LmtoolsError, match=rf"input\.txt.*{cause}.*--format \w+$") as refusal:
        read(content)
    assert read(content, format=str(refusal.value).split()[-1])[1]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (_CHINESE, "gbk"),
        ("今日は天才の友人が自分の本を二回も探しました。\n", "gbk"),
        ("我們的停車場在車站前面，每天都是滿的。\n", "big5"),
        ("역 앞 주차장은 늘 만차입니다。\n", "euc_kr"),
    ],
)
def test_chinese_and_korean_encodings_are_not_taken_for_japanese(read, text, encoding):
    with pytest.raises(LmtoolsError, match="--encoding"):
        read(text * 5, encoding)


def test_what_is_dropped_is_counted(write):
    dropped = lmtools.inspect(
        [write(UNTIDY[name], name) for name in ("labelled, colons", "text, addresses")]
    ).dropped
    assert dropped == {"speakers' names, ids and times": 4, "web and mail addresses": 3}


def test_a_command_says_what_it_read_and_which_flag_had_no_effect(command, write, tmp_path):
    for name, text in (("a", UNTIDY["minutes, numbers"]), ("b", UNTIDY["minutes, no space"]), ("c", CLEAN)):
        write(text, f"corpus/{name}")
    lmtools.count(write(CLEAN), tmp_path / "corpus" / "d")
    lines = command("build", "corpus", "--tier", "x", "-o", "lm.arpa").stderr.splitlines()
    assert "Read 4 files: 2 minutes, 1 text, 1 counts" in lines
    assert any("--tier has no effect on the format minutes" in line for line in lines)
