"""Weight models: from an edge property to the statistics that the C++ core pays for.

``catalogue/`` has one file per model or family of models, and ``registry`` names them. The other
modules are what they share.
"""
