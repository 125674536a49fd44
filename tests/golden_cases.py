"""The cases of ``golden/``, by a name for test ids."""

import json
from pathlib import Path

CASES = {
    f"{path.stem}-{number}-{'+'.join(case['rec_types']) or 'unweighted'}": case
    for path in sorted((Path(__file__).parent / "golden").glob("*.json"))
    for number, case in enumerate(json.loads(path.read_text()))
}
