"""The search loop and what it holds. It knows nothing of cliques, patterns or queries."""
