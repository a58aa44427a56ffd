"""The k most frequent labelled patterns, for Nuri."""
