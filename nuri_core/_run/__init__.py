"""One search from start to end: its options, clock, signals and checkpoints."""
