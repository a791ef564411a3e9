"""The lists that `--user-dict`, `--lexicon`, `add` and `wer --terms` take, in the forms that people keep them."""
