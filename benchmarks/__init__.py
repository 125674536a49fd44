"""Measurements of speed, memory and quality; ``./run bench --help`` lists them."""
