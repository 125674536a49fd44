"""The main groups, in the conventions of scanpy, scikit-learn and networkx."""
