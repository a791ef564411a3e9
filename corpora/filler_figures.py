"""Published figures on fillers, for the bundled styles. Their credits are in lmtools/gaps/data/NOTICE."""

# In the talks of CSJ (Watanabe, KAKENHI 15K02553, report for 2016).
FILLERS_PER_WORD = 0.059
# In CSJ, with pauses of 200 ms or more (Ohta et al., 2012, section 4.5).
FILLERS_BESIDE_A_PAUSE = 0.560
PAUSES_BESIDE_A_FILLER = 0.352

# The fillers among what TEDxJP-10K's correctors added to subtitles three times or more. えーまあ counts for both.
LECTURE_COUNTS = {
    "えー": 446, "まあ": 237, "あの": 137, "その": 50, "え": 47, "えーと": 26, "この": 19, "ま": 18, "あ": 16,
    "あー": 15, "おー": 13, "えっと": 8, "えーっと": 6, "あぁ": 6, "ん": 6, "うー": 3, "お": 3,
}  # fmt: skip
# In ATR's telephone dialogues (Murakami and Sagayama, 1991, table 5): only the common forms in あ and お.
TELEPHONE_COUNTS = {
    "あ": 604, "あー": 268, "あっ": 151, "あの": 1809, "あのー": 2025, "あのう": 77, "お": 59, "おー": 196,
}  # fmt: skip
