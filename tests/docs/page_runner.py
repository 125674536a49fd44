"""Runs the code of one Markdown page in the current folder: ``python page_runner.py PAGE``.

Python blocks share one namespace. Of a bash block, the lines that call the product run.
"""

import re
import subprocess
import sys
from pathlib import Path

from markdown_it import MarkdownIt

CALLS_PRODUCT = re.compile(r"(^|[|&;] *)(\w+=\S+ +)*(gt-wsbm|\./run) ")
DEVELOPER_TASK = re.compile(r"\./run (test|test-cpp|lint|bench|docs|package|help|--help)\b")


def steps(page):
    """The language, the first line's number and the code of each step."""
    for token in MarkdownIt().parse(page.read_text("utf-8")):
        language = token.info.strip() if token.type == "fence" else None
        if language == "python":
            yield language, token.map[0] + 2, token.content
        elif language == "bash":
            for line in token.content.replace("\\\n", "").splitlines():
                if CALLS_PRODUCT.search(line) and not DEVELOPER_TASK.search(line):
                    yield language, token.map[0] + 2, line


def run(page):
    namespace = {"__name__": "__main__"}
    for language, line, code in steps(page):
        if language == "python":
            # Padded, so that a traceback shows the page's own lines.
            exec(compile("\n" * (line - 1) + code, str(page), "exec"), namespace)
        elif subprocess.run(["bash", "-o", "pipefail", "-c", code]).returncode:
            sys.exit(f"{page}:{line}: failed: {code}")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
