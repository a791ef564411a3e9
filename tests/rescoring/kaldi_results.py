"""Made-up results of two Kaldi recognisers."""


def kaldi_results(write):
    """Two folders. The first costs 100 + 3w and the second 105 + 2w, so the first is likelier for a weight under 5."""
    folders = []
    for name, words, acoustic, language in (("first", "犬 が", 100, 3), ("second", "犬 を", 105, 2)):
        write(f"u1-1 {acoustic}\n", f"{name}/ac_cost")
        write(f"u1-1 {language}\n", f"{name}/lm_cost")
        folders.append(write(f"u1-1 {words}\n", f"{name}/text").parent)
    return folders
