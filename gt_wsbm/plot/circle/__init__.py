"""The parts of ``state.draw()``: graph-tool draws the network, and cairo what explains it."""
