"""Comparing weight models, and choosing among them."""
