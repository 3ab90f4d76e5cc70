"""Fits the book's models and predicts from their stored form. Arrow tables in and out."""
