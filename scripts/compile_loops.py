"""Compile cext/graph_tool with what fits of graph-tool: ``compile_loops.py PARTS COMMAND...``.

CMake puts this before the compiler. graph-tool's headers are no stable interface, so each of the
comma-separated PARTS is used if it compiles with our code, whatever the version. With all of them
present, which is tried first, this costs no time.
"""

import subprocess
import sys

PARTS = ("random", "mcmc_loop", "gibbs_loop", "merge_split", "multilevel")


def using(parts: list[str], command: list[str]) -> list[str]:
    return [*command, *(f"-DWSBM_WITH_{part.upper()}={int(part in parts)}" for part in PARTS)]


def attempt(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run([*command, "-Wfatal-errors"], capture_output=True, text=True)


def main(wanted: list[str], command: list[str]) -> int:
    if (whole := attempt(using(wanted, command))).returncode == 0:
        print(whole.stderr, end="", file=sys.stderr)
        return 0
    usable = []
    for part in wanted:
        probe = attempt([*using([part], command), "-fsyntax-only"])
        if probe.returncode == 0:
            usable.append(part)
        else:
            cause = next((line for line in probe.stderr.splitlines() if "error" in line), "")
            print(f"warning: building without graph-tool's {part}.hh: {cause}", file=sys.stderr)
    return subprocess.run(using(usable, command)).returncode


if __name__ == "__main__":
    given = PARTS if sys.argv[1] == "all" else sys.argv[1].split(",")
    if unknown := set(given) - {*PARTS, "none"}:
        sys.exit(f"GT_WSBM_PARTS takes all, none or some of {','.join(PARTS)}, not {unknown.pop()}")
    sys.exit(main([part for part in PARTS if part in given], sys.argv[2:]))
