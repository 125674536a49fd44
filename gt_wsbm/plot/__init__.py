"""Figures of a fit. Each takes ``ax=``, returns the axes and changes no global setting."""

from gt_wsbm._optional import require

require("matplotlib", "Plotting", "matplotlib-base")

from gt_wsbm.plot.chains import posterior  # noqa: E402
from gt_wsbm.plot.distributions import weight_fit  # noqa: E402
from gt_wsbm.plot.flows import flows  # noqa: E402
from gt_wsbm.plot.main import scales  # noqa: E402
from gt_wsbm.plot.marginals import marginal  # noqa: E402
from gt_wsbm.plot.matrices import matrix  # noqa: E402
from gt_wsbm.plot.mixing import assortativity  # noqa: E402
from gt_wsbm.plot.rivals import comparison  # noqa: E402

__all__ = [
    "assortativity",
    "comparison",
    "flows",
    "marginal",
    "matrix",
    "posterior",
    "scales",
    "weight_fit",
]
