"""What a fit says about weights and edges: their distribution, and predictions."""
