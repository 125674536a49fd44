"""Networks in, results out.

``files`` and ``memory`` are the two ways in. Each turns its input into a plain ``Network``, through
``formats``, ``tables``, ``matrix`` or ``records``, and ``settle`` decides what the input left open.
``export`` writes tables and GraphML.
"""
