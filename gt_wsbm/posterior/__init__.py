"""The posterior over hierarchies: chains, the alignment of their labels, and diagnostics."""
