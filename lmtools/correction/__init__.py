"""Correcting a recogniser's text with the user's model, as decoding in a noisy channel.

The text H is turned back into morae, with every likely reading of its kanji. A lattice over those has H's own words,
and each word of the user's text or list that sounds like a run of them. The decoder finds the words W that maximise

    log10 P(W) - sum over the replacement words of (word cost + edit weight * edit cost)

where P is the user's model mixed with everyday speech, and the edit cost is a weighted Levenshtein distance of morae.

Everyday speech alone is no reason for a change. With B the everyday model, let R(W) = log10 P(W) / B(W), the log
likelihood ratio. A run of replacement words is kept if its

    evidence = R(new words) - R(old words) + a * gain in the objective + b * R(words around) + c * log10(rate)

exceeds a threshold, which is a little higher unless old and new sound the same. The rate is that of confident
corrections nearby, so text that seems correct, or is on another subject, needs far more evidence.
A listed term is the user's by definition, so for it only the gain and the rate count.
"""
