"""What a fit found, in plain words, for the terminal and the report alike."""
