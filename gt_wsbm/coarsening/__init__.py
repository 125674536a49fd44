"""The main groups: a few unions of the finest groups, in a number that the data choose."""
