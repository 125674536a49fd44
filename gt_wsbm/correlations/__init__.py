"""Correlation matrices, whose sampling noise looks like groups."""
