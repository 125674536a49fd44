"""A plugin of the build that keeps pip from installing NumPy 2 where graph-tool needs NumPy 1.

Debian 12's does, and pip knows nothing of it.
"""

import json
import subprocess
import sys


class Provider:
    def build_state(self, state: str) -> None:
        self.is_for_this_machine = state != "sdist"

    def dynamic_metadata(self, settings: dict, project: dict) -> dict[str, list[str]]:
        command = [sys.executable, "-P", "gt_wsbm/_installation.py"]
        found = json.loads(subprocess.check_output(command)) if self.is_for_this_machine else {}
        return {"dependencies": ["numpy<2"] if found.get("needs_numpy_1") else []}

    def dynamic_wheel(self, settings: dict) -> dict[str, bool]:
        return {"dependencies": True}
