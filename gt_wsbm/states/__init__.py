"""The flat and nested states, and their hook into graph-tool."""
