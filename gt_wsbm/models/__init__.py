"""Weight models: from an edge property to the statistics that the C++ core pays for.

A *model* is what a user names. A *family* is the distribution within a pair of groups, such as the
normal one, that a model applies after transforming or decomposing the weights.
"""

from gt_wsbm.models import automatic as automatic  # It and the catalogue fill the registry.
