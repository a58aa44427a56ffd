"""The graph, how it is built, and its indexes."""
