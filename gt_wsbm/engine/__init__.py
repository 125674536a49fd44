"""The checked problem and its hierarchy in C++, without graph-tool's graphs."""
