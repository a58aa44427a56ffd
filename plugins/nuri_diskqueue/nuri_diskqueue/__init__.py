"""Queues that spill to disk, for Nuri."""
