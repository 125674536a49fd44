"""A fit beside what the user knows: annotations, other fits, and new nodes."""
