"""Every letter of the normalised text is in the words. Only readers drop anything, and they count it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lmtools
from benchmarks.words.letters import letters, lost_letters
from lmtools.corpus.document import PAUSE_MARK, Document, SplitDocument
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.latin import LATIN
from lmtools.corpus.user_dictionary import NO_TERMS, Term, UserDictionary
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.mecab import words_of
from lmtools.morphology.words import START

AWKWARD = "八ッ場ーっ々ゝヾ〆ヶリザヴァですね、。（）・ω＾ orzC+#&ศकि한𠮷\n"
TEXTS = st.text(st.sampled_from(AWKWARD) | st.characters(exclude_categories=["Cs", "Nd"]), max_size=25)
TERMS = UserDictionary((Term("八ッ場", "ヤンバ", "名詞"), Term("リザ", "リザ", "名詞")))


@settings(max_examples=300)
@given(
    st.lists(TEXTS, max_size=3),
    st.sampled_from([Document, SplitDocument]),
    st.sampled_from([NO_TERMS, TERMS]),
)
def test_the_words_hold_every_letter_in_order(texts, kind, terms):
    words = analyse_documents([kind(tuple(part for text in texts for part in (text, PAUSE_MARK)))], terms)
    found = "".join(words.entries[number].surface for number in words.ids if number != START)
    assert letters(found) == letters("".join(map(normalise, texts)))


@given(TEXTS)
def test_a_short_line_without_latin_words_gets_the_words_of_a_corpus(text):
    text = LATIN.sub("", normalise(text.replace("\n", "")))
    words = analyse_documents([Document((text,))])
    assert words_of(normalise(text)) == [words.entries[number] for number in words.ids[1:]]


@pytest.mark.parametrize(
    ("text", "word", "reading"),
    [
        ("八ッ場の工事", "八ッ", "ハチッ"),
        ("レンツィ首相", "レンツィ", "レンツィ"),
        ("単にガヤーと呼ぶ", "ガヤー", "ガヤー"),
        ("犬々が来た", "犬々", "イヌイヌ"),
        ("タイ語でจัตวาศกと書く", "จัตวาศก", ""),
    ],
)
def test_a_mark_stays_on_its_word(text, word, reading):
    assert (word, reading) in [(entry.surface, entry.reading) for entry in words_of(normalise(text))]


def test_an_ampersand_is_a_word_that_can_be_said(write, tmp_path):
    lmtools.build(write("M&Aと塩&砂糖とC#の話です。"), tmp_path / "lm.arpa", lmtools.Settings(cutoff=0))
    assert lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k").missing_words == 0
    assert "＆ a N d o\n" in (tmp_path / "k" / "dict" / "lexicon.txt").read_text("utf-8")


@pytest.mark.parametrize("folder", ["wikipedia", "jcre3/transcriptions", "diet-api"])
def test_real_text_loses_no_letter(shared_data, folder):
    total, lost = lost_letters(shared_data / folder)
    assert total > 10_000
    assert not lost
