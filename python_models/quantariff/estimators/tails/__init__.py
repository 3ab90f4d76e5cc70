"""Generalised Pareto tails, above the last quantile that is fitted."""
