"""What is said between words: the models, and the methods that fill in each gap."""
