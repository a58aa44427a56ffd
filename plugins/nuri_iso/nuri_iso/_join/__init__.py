"""Queries with ranges, expressions or groups, as a join of the graph's rows.

A query stands for some fixed *variants*, each with a *plan*: an order in which to place its
vertices. The kernel takes one *root* at a time, and tries each plan from there. It places vertices
by intersecting sorted lists, and chooses among a pair's rows only once a match is whole.

A score that is a sum is bounded by the best match of a spanning tree, found beforehand by dynamic
programming. Any other score, and each condition, is bounded by interval arithmetic.

Where two mappings can give one match, each is the other's *rival*. Only the one with the best
score, and of equals the first, reports the match. So no match is ever held to drop its repeats.

`strategy` is the strategy, and `search` the kernel's loop. Start with those. `reference` is the
plain form, for `--expansion edge`.
"""
