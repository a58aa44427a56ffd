"""The k best matches of a query graph, for Nuri."""
