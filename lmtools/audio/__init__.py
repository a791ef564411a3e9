"""Before the decoder: filled-pause endpointing and Markov template matching. Needs the extra `audio`."""
