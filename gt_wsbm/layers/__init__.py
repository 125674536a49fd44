"""Whether the layers of a fit differ, which ones, and where."""
