#!/usr/bin/env python3
"""Writes random tasks that one short loop solves, for the initial frequency table. The output is always the same.

python3 tst/drills.py FOLDER

A drill that is the function of a task beside this file is left out, so that the table learns from none of those.
"""

import operator
import random
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

COUNT = 100
ITEMS = 40
MOST_TURNS = 100

Operator = Callable[[int, int], int]


def quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def remainder(a: int, b: int) -> int:
    return a - quotient(a, b) * b


OPERATORS: list[Operator] = [operator.add, operator.sub, operator.mul, quotient, remainder, operator.xor]


class Drill(NamedTuple):
    """`b = start`, then `while a: b = update(b, operand); a = step(a)`, then perhaps `ending(b, constant)`."""

    inputs: str
    start: str
    update: Operator
    operand: str
    divisor: int
    """The step divides by this, or at 0 counts down."""
    ending: Operator | None
    constant: int

    def value(self, inputs: list[int]) -> int | None:
        """None where it divides by zero, leaves 32 bits or turns too often."""
        names = {"0": 0, "1": 1, "c": self.constant, **dict(zip(self.inputs, inputs, strict=True))}
        a, b = names["a"], names[self.start]
        try:
            for _ in range(MOST_TURNS):
                if a == 0 or abs(b) >= 2**31:
                    b = self.ending(b, self.constant) if self.ending and a == 0 else b
                    return b if abs(b) < 2**31 else None
                b = self.update(b, {**names, "a": a, "b": b}[self.operand])
                a = quotient(a, self.divisor) if self.divisor else a - 1
        except ZeroDivisionError:
            pass
        return None


def random_drill(rng: random.Random) -> Drill:
    inputs = rng.choice(["a", "ax", "xa"])
    start, operand = rng.choice("01" + inputs * 2), rng.choice("bc" + inputs)
    ending = rng.choice(OPERATORS) if rng.random() < 1 / 3 else None
    return Drill(inputs, start, rng.choice(OPERATORS), operand, rng.choice([0, 0, 2, 3]), ending, rng.randint(2, 7))


def items_of(drill: Drill, rng: random.Random) -> list[tuple[list[int], int]]:
    """Half of the drills have no item on which the loop does not turn."""
    least, items = rng.randint(0, 1), {}
    for _ in range(4 * ITEMS):
        turns = rng.randint(least, 2 ** rng.randint(1, 14) if drill.divisor else 12 if "x" in drill.inputs else 30)
        inputs = [turns if name == "a" else rng.randint(1, 2 ** rng.randint(2, 16)) for name in drill.inputs]
        items[tuple(inputs)] = drill.value(inputs)
    return sorted([(list(inputs), value) for inputs, value in items.items() if value is not None][:ITEMS])


def is_function_of(drill: Drill, task: Path) -> bool:
    items = [[int(cell) for cell in re.findall(r"-?\d+", line)] for line in task.read_text().splitlines()[1:]]
    return all(len(item) == len(drill.inputs) + 1 and drill.value(item[:-1]) == item[-1] for item in items)


def write_drills(folder: Path) -> None:
    rng, suite, drills = random.Random(1), list(Path(__file__).parent.glob("*.tst")), set[Drill]()
    folder.mkdir(parents=True, exist_ok=True)
    while len(drills) < COUNT:
        drill = random_drill(rng)
        items = items_of(drill, rng)
        telling = len({value for inputs, value in items if value not in inputs}) >= 10
        if telling and drill not in drills and not any(is_function_of(drill, task) for task in suite):
            drills.add(drill)
            lines = [f" <in> {' '.join(map(str, inputs))} </in><out> {value} </out>\n" for inputs, value in items]
            (folder / f"DRILL{len(drills)}.tst").write_text(f"#T DRILL{len(drills)}\n" + "".join(lines))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_drills(Path(sys.argv[1]))
