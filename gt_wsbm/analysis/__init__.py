"""The numbers behind the figures, as pandas tables."""
