"""The paper's strategies, which call plain-Python user functions."""
