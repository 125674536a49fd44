"""Drawing networks: with planted groups, or from a fit."""
