"""Error rates: references and hypotheses, brought to the same words and aligned as sclite aligns them."""
