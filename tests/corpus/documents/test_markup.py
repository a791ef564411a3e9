"""Markdown, HTML, reStructuredText, LaTeX and notebooks give only their prose. The texts are model-written."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools

CASES = {
    "front matter.md": ("---\ntitle: 題名\n---\n# 1.2 犬の話\n犬が\n走る。", "犬の話\n犬が走る。"),
    "items.md": ("- 犬が走る\n- [猫](cat.md)が寝る\n\n|名前|数|\n|-|-|\n|鳥|3|", "犬が走る\n猫が寝る\n名前\n数\n鳥"),
    "code.md": ("`print()`と`np.sum`と`a = 1`を使う。\n\n    x = '犬'\n\n```\n猫\n```", "printとnp.sumと<unk>を使う。"),
    "signs.md": ("## 2-1. 名前\n`_`と`println!`と`__init__`を使う。", "名前\n<unk>とprintlnと__init__を使う。"),
    "marp.html": (
        "<svg><foreignObject><section><h1>犬の話</h1></section></foreignObject></svg><svg><text>目盛り</text></svg>",
        "犬の話",
    ),
    "maths.md": ("値$x$と\\(y\\)は\n$$\n\n- z\n$$\n正だ。$5と$10だ。", "値<unk>と<unk>は\n正だ。$5と$10だ。"),
    "marks.md": ("犬[^1]が~~猫~~走る[@kono]。![絵](a.png)\n\n[^1]: 注の文。\n<!-- 秘密 -->", "犬が走る。\n注の文。"),
    "english.md": ("犬だ。\n\nThis paragraph is not Japanese at all.\n\n## Docker", "犬だ。\nDocker"),
    "myst.md": (
        "(a)=\n````{note} 注意\n:class: tip\n{ref}`猫 <cat>`と{numref}`fig`を見る{cite}`k`。\n"
        "```{code-cell}\n鳥\n```\n````\n"
        ":::{math}\nx = 魚\n:::\n:::message\n馬が走る。\n:::",
        "注意\n猫と<unk>を見る。\n馬が走る。",
    ),
    "mkdocs.md": ('!!! note "注意"\n    犬が走る。\n\n猫だ。', "注意\n犬が走る。\n猫だ。"),
    "page.html": (
        "<title>題</title><header>看板</header><nav>案内</nav><h1>犬<a class=headerlink>¶</a></h1>"
        "<ul><li><a href='#a'>目次</a></ul>"
        "<p><ruby>猫<rt>ねこ</rt></ruby>が\n寝る<sup><a href='#n'>1</a></sup>。<br>鳥だ"
        "<table><td>魚<td>馬</table><pre>牛</pre><script>羊</script><p hidden>虫</p><footer>著作</footer>",
        "犬\n猫が寝る。\n鳥だ\n魚\n馬",
    ),
    "main.html": (
        "<div>広告</div><main><p>式<math><mi>x</mi></math>と $y_1$ を見る</p></main>",
        "式<unk>と<unk>を見る",
    ),
    "sphinx.rst": (
        "犬の話\n===\n\n猫が\n寝る [#]_ 。 ``run`` と :math:`x` と :ref:`鳥 <b>` だ::\n\n  魚\n\n.. column:: 馬の話\n"
        "   :class: a\n\n   牛が歩く。\n\n.. code-block:: python\n\n   羊\n\n.. 秘密\n\n.. [#] 注の文。\n",
        "犬の話\n猫が寝る。runと<unk>と鳥だ\n馬の話\n牛が歩く。\n注の文。",
    ),
    "paper.tex": (
        "\\documentclass{jsarticle}\\newcommand{\\x}{秘密}\n\\begin{document}\\section*{犬の話}\\label{a}% 注釈\n"
        "\\ruby{猫}{ねこ}が\\textbf{よく}\n寝る\\cite[p.3]{k}\\footnote{注の文。}。$x$と\\verb|a_b|と\\ref{a}と\\ours{}だ。"
        "\\begin{align}x&=1\\end{align}\\begin{lstlisting}\n{魚\n\\end{lstlisting}"
        "\\begin{itemize}\\item 馬\\item {\\bf は虫類}\\end{itemize}"
        "\\begin{tabular}{|c|c|}牛&羊\\\\\\end{tabular}\\end{document}",
        "犬の話\n猫がよく寝る。<unk>とa_bと<unk>とだ。\n馬\nは虫類\n牛\n羊\n注の文。",
    ),
    "bare tags.md": (
        "記号は <s> だ。\n\n型は List<Object> と<main>だ。\n\n<script>\n\n"
        "- 犬\n- 猫\n\n<!-- 鳥\n\n記号 </s> と<s>魚</s>馬。",
        "記号は s だ。\n型は List Object と main だ。\nscript\n犬\n猫\n鳥\n記号と馬。",
    ),
    "measures.md": (
        "- 1.5 倍に増えた\n- 1.5 倍率の話\n- 50m<sup>2</sup>の庭<sup>1)</sup>",
        "1.5倍に増えた\n倍率の話\n50㎡の庭",
    ),
    "unclosed.html": ("<script src='a.js'/><p><s>魚<p>犬だ。<title/><p>猫だ。", "犬だ。\n猫だ。"),
    "folded.html": (
        "<main hidden>魚</main><main><h3><button>犬は？</button></h3><div style='display:none'>走る。</div>"
        "<div role=tabpanel hidden>猫だ。</div><p hidden>虫</p></main><main>鳥だ。</main>",
        "犬は？\n走る。\n猫だ。\n鳥だ。",
    ),
    "literal.tex": (
        "\\begin{document}犬だ。% \\begin{equation}\n\\href{http://a/%E7}{猫}だ。\n"
        "\\begin{verbatim}\n\\end{document}\n\\end{verbatim}\n値は $ 高い。\n\n\\section{鳥}{\\bf 魚だ。}"
        "\\newpage{馬だ。}\\label{a}{牛だ。}\\mybox{羊}{山羊だ。}$x$だ。\\end{document}",
        "犬だ。猫だ。\n値は高い。\n鳥\n魚だ。\n馬だ。牛だ。羊\n山羊だ。<unk>だ。",
    ),
    "lesson.ipynb": (
        json.dumps({"cells": [
            {"cell_type": "markdown", "source": ["犬が\n", "走る"]}, {"cell_type": "code", "source": "猫"}
        ]}),
        "犬が走る",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_a_document_reads_as_its_prose(seen, name):
    document, prose = CASES[name]
    assert seen(document, name, pauses=None) == seen(prose, format="text", pauses=None)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("犬の話。\n```\nx = 1\n```\n猫の話。", "markdown"),
        ("## 駐輪場\n\n満車です。\n\n- [案内](a.html)\n", "markdown"),
        ("<!DOCTYPE html><p>犬", "html"),
        ("<div>犬です。</div>\n<div>猫です。</div>\n", "html"),
        ("\\section{駐輪場}\n満車です。\\cite{a}\n", "latex"),
        ("\\documentclass{jsarticle}犬", "latex"),
        (".. note:: 犬\n\n.. note:: 猫", "rst"),
        (CASES["lesson.ipynb"][0], "ipynb"),
    ],
)
def test_without_a_name_the_content_shows_the_kind(content, kind):
    assert lmtools.inspect(lmtools.Text(content)).files[0].format == kind


def test_what_is_dropped_is_counted(write):
    dropped = lmtools.inspect(write(CASES["code.md"][0], "a.md")).dropped
    assert dropped == {"code blocks": 2, "formulas and code inside sentences, now <unk>": 1}


@pytest.mark.parametrize(
    ("name", "linking"),
    [
        ("a.rst", "犬だ。\n\n.. include:: {}\n\n.. csv-table::\n   :file: {}\n"),
        ("a.tex", "犬だ。\\input{{{}}}"),
        ("a.md", "犬だ。\n\n```{{include}} {}\n```"),
        ("a.html", "犬だ。<iframe src='{}'></iframe>"),
    ],
)
def test_nothing_that_is_linked_is_opened(seen, write, name, linking):
    secret = write("秘密の猫です。", "secret.txt")
    assert seen(linking.format(secret, secret), name) == ["犬 だ"]


def test_thousands_of_unclosed_tags_are_read(write):
    page = "".join(f"<p><b class=c{number}>犬" for number in range(5000))
    assert lmtools.inspect(write(page, "a.html")).words == 5000


SENTENCES = st.lists(
    st.sampled_from(["犬が走る。", "猫は寝ている", "鳥、魚、馬。", "ＮＨＫを見た。"]), min_size=1, max_size=6
)
DRESSES = ["{}", "# {}", "- {}", "> {}", "**{}**", "[{}](a.md)", "<div>{}</div>", "1. {}\n\n```\n牛\n```"]


@given(SENTENCES, st.data())
def test_however_sentences_are_marked_up_their_words_stay(seen, sentences, data):
    document = "\n\n".join(data.draw(st.sampled_from(DRESSES)).format(sentence) for sentence in sentences)
    assert seen(document, "a.md") == seen("\n".join(sentences), format="text")
