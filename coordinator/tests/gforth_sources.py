"""Optimizes a copy of the source files that Debian's gforth installs, and has gforth judge the result.

python3 coordinator/tests/gforth_sources.py COORDINATOR
"""

import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

IMAGE = next(Path("/usr/lib").glob("**/gforth/*/gforth.fi"))
FEWEST_PLACES = 150
STACKS = 200
DEPTH = 12
EDGES = [0, 1, -1, 2, -2, 7, 8, 63, 255, 256, 2**15, 2**31, 2**32, 2**63 - 1, -(2**63)]
# A file that uses the network is not run. Nor is one that reads the clock: two runs of it may agree by chance.
OUTSIDE = re.compile(rb"socket|time&date|utime|cputime", re.IGNORECASE)

# Prints the stack that a word leaves, or that it throws.
HARNESS = """warnings off
: show  depth 0 ?do . loop ;
: try  catch if clearstack ." fault" else show then cr ;
"""

# Besides loading each file: the benchmarks, the test suites and the examples. A file, and what is run after it.
PROGRAMS = [
    *[f"{name}.fs -e main" for name in ["bubble", "fib", "matrix", "siev"]],
    *[f"test/tester.fs test/coretest.fs test/{name}.fs" for name in ["coreext", "coremore", "dbltest", "postpone"]],
    *[f"test/ttester.fs test/{name}.fs" for name in ["deferred", "float", "gforth", "search", "string"]],
    "objects.fs objexamp.fs",
    "oof.fs oofsampl.fs",
    "mini-oof.fs moof-exm.fs",
]


def output(*command: str | Path, folder: Path, text: bytes = b"") -> bytes:
    return subprocess.run(command, cwd=folder, input=text, stdout=subprocess.PIPE, check=True).stdout


def copy_sources(folder: Path) -> list[str]:
    listed = output("dpkg", "-L", "gforth", "gforth-common", "gforth-lib", folder=folder).decode().splitlines()
    names = {re.sub(r".*/gforth/([\d.]+/)?", "", path): path for path in listed if path.endswith(".fs")}
    for name, path in names.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / name)
    return sorted(names)


def refuted(changes: list[tuple[str, str]], folder: Path) -> set[tuple[str, str]]:
    """The changes whose two sides differ in gforth on some stack."""
    draw = random.Random(1)

    def cell() -> int:
        return draw.choice([draw.choice(EDGES), draw.randint(-20, 20), draw.randrange(-(2**63), 2**63)])

    script = [HARNESS]
    for before, after in changes:
        script.append(f": before {before} ;\n: after {after} ;")
        for _ in range(STACKS):
            stack = " ".join(str(cell()) for _ in range(DEPTH))
            script.append(f"{stack} ' before try\n{stack} ' after try")
    (folder / "changes.4th").write_text("\n".join(script))
    lines = output("gforth", "changes.4th", "-e", "bye", folder=folder).splitlines()
    assert len(lines) == 2 * STACKS * len(changes) and lines.count(b"fault") < len(lines) / 20
    return {changes[index // (2 * STACKS)] for index in range(0, len(lines), 2) if lines[index] != lines[index + 1]}


def outcome(program: str, folder: Path) -> bytes | None:
    """What a program prints, with the files of the folder alone. None unless it ends well."""
    command = ["gforth", "-i", str(IMAGE), "-p", f".:{folder}", "-m", "16M", *program.split(), "-e", "depth . bye"]
    home = {"HOME": str(folder), "PATH": "/usr/bin:/bin"}
    try:
        run = subprocess.run(
            command, cwd=folder, env=home, input=b"line\n", capture_output=True, timeout=20, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    return run.stdout + run.stderr if run.returncode == 0 else None


def judge(coordinator: Path, folder: Path) -> None:
    files = copy_sources(folder)
    offline = [name for name in files if not OUTSIDE.search((folder / name).read_bytes())]
    outcomes = {program: outcome(program, folder) for program in offline + PROGRAMS}
    # Some print addresses.
    steady = [program for program, first in outcomes.items() if first and first == outcome(program, folder)]

    began = time.monotonic()
    lines = output(coordinator, "optimize", "--json", *files, folder=folder).splitlines()
    changes = [json.loads(line) for line in lines]
    changed = {change["file"] for change in changes}
    print(f"{len(changes)} places in {len(changed)} of {len(files)} files, in {time.monotonic() - began:.0f} s")
    assert len(changes) >= FEWEST_PLACES

    distinct = sorted({(change["before"], change["after"]) for change in changes})
    wrong = refuted(distinct, folder)
    assert not wrong, wrong
    print(f"gforth confirms all {len(distinct)} distinct changes, on {STACKS} stacks each")

    diff = output(coordinator, "optimize", "--diff", *files, folder=folder)
    output("patch", "-p0", "--binary", folder=folder, text=diff)
    broken = [program for program in steady if outcome(program, folder) != outcomes[program]]
    assert not broken, broken
    touched = sum(not changed.isdisjoint(program.split()) for program in steady)
    print(f"{len(steady)} programs print the same as before; {touched} of them name a changed file")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        judge(Path(sys.argv[1]).resolve(), Path(scratch))
