"""Counting the copies of an unlabelled shape by arithmetic, where listing them would take long.

A copy of up to five vertices lies in one induced subgraph of as many, and nuri-census has formulas
for those. For six vertices, `_homomorphisms` counts the maps that keep edges but may repeat
vertices. Those that do repeat some are onto a smaller induced subgraph, so the census counts them.
"""
