"""Small labelled patterns: their canonical codes and their one-line notation."""
