"""``python -m gt_wsbm`` is the ``gt-wsbm`` command."""

import sys

from gt_wsbm.cli import main

sys.exit(main())
