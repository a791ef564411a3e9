"""Speech Starter: endpointing by filled pauses (Goto et al., 2007)."""
