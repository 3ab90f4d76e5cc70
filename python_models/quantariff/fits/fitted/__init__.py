"""Fitted models as objects: blends, curves, the loss distribution, and their predictions."""
