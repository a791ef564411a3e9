"""One reader per format. Each has `recognise(source)` and `read(source)`."""
