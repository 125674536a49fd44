"""Finding the best hierarchy of a problem, and the best model."""
