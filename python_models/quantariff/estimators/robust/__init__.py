"""Quantile regression that is robust to a small or drifting sample."""
