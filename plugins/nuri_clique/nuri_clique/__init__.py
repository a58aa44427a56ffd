"""The k largest or heaviest cliques, for Nuri."""
