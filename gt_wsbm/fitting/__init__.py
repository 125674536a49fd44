"""``fit``: the search for the best hierarchy, its restarts and where they run."""
