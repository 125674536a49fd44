"""Batches of distributions, one for each pair of groups, that the models build on."""
