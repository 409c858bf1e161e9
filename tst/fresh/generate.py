#!/usr/bin/env python3
"""Writes the loop-free tasks of this folder, and under check/ other items of each. The output is always the same.

python3 tst/fresh/generate.py
"""

import random
from collections.abc import Callable
from pathlib import Path

Inputs = tuple[int, ...]
Draw = Callable[[random.Random], Inputs]
Function = Callable[..., int | tuple[int, ...]]

CHECK_ITEMS = 100


def wrap(x: int) -> int:
    return (x + 2**31) % 2**32 - 2**31


def div(a: int, b: int) -> int:
    """The language's division, which truncates."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def even(*ranges: tuple[int, int]) -> Draw:
    return lambda rng: tuple(rng.randint(low, high) for low, high in ranges)


def scaled(*ranges: tuple[int, int]) -> Draw:
    """Small values are as likely as large ones, so ties and zeros turn up."""

    def draw(rng: random.Random) -> Inputs:
        scale = rng.choice([3, 6, 20, 100, 1000, 10**5, 2**31, 2**31])
        return tuple(rng.randint(max(low, -scale), min(high, max(low, 0) + scale)) for low, high in ranges)

    return draw


def signed(count: int, most: int = 1000) -> Draw:
    return scaled(*[(-most, most)] * count)


def natural(count: int, most: int = 10**9) -> Draw:
    return scaled(*[(0, most)] * count)


def years(rng: random.Random) -> Inputs:
    step = rng.choice([1, 4, 100, 400])
    return (rng.randint(1, 9999 // step) * step,)


def near_powers(rng: random.Random) -> Inputs:
    return (max(0, (rng.choice([0, 1, 1, 1, 3, 5]) << rng.randint(0, 27)) + rng.choice([0, 0, 0, 1, -1, 6])),)


def near_palindromes(rng: random.Random) -> Inputs:
    x = rng.randint(100, 999)
    return (rng.choice([x, x // 10 * 10 + x // 100]),)


def tax(x: int) -> int:
    return (min(max(x - 10000, 0), 30000) * 20 + max(x - 40000, 0) * 40) // 100


def xorshift(x: int) -> int:
    x = (x ^ x << 13) % 2**32
    x ^= x >> 17
    return x ^ x << 5


def weekday(y: int) -> int:
    return (y + y // 4 - y // 100 + y // 400) % 7


WORD = (-(2**31), 2**31 - 1)
BYTE = (0, 255)

TASKS: list[tuple[str, str, int, Draw, Function]] = [
    # Units and rounding
    ("TOCELSIUS", "f -> (f-32)*5/9, truncated", 48, signed(1), lambda f: div((f - 32) * 5, 9)),
    ("MILES", "miles -> whole kilometres, at 1.609", 48, natural(1, 10**5), lambda m: m * 1609 // 1000),
    ("INCHES", "inches -> the nearest centimetre", 48, natural(1, 10**5), lambda i: (i * 254 + 50) // 100),
    ("YARDS", "inches -> yards, feet, inches", 48, natural(1, 10**5), lambda i: (i // 36, i // 12 % 3, i % 12)),
    ("ROUND50", "x -> the nearest multiple of 50", 64, natural(1, 10**5), lambda x: (x + 25) // 50 * 50),
    ("ROUNDUP", "x,m -> the next multiple of m", 48, scaled((0, 9999), (1, 99)), lambda x, m: -(-x // m) * m),
    ("CEILDIV", "a,b -> a/b, rounded up", 48, scaled((0, 9999), (1, 99)), lambda a, b: -(-a // b)),
    ("FLOORMOD", "a,b -> a mod b, never negative", 64, scaled((-999, 999), (1, 99)), lambda a, b: a % b),
    ("FLOOR7", "x -> x/7, rounded down", 48, signed(1), lambda x: x // 7),
    ("PERCENT", "a,b -> a in percent of b, rounded", 48, natural(2, 999), lambda a, b: (100 * a + b // 2) // b),
    ("DISCOUNT", "price,percent -> what is left", 48, even((0, 9999), (0, 99)), lambda x, p: x * (100 - p) // 100),
    ("BMI", "kg,cm -> body mass index", 48, even((40, 150), (140, 210)), lambda w, h: w * 10000 // (h * h)),
    ("MARK", "a,b,c -> (2a+3b+5c)/10", 48, natural(3, 100), lambda a, b, c: (2 * a + 3 * b + 5 * c) // 10),
    ("BLEND", "a,m,b,n -> the weighted mean", 64, even(*[(1, 99)] * 4), lambda a, m, b, n: (a * m + b * n) // (m + n)),
    # Tariffs and other branches
    ("TAX", "income -> 20% above 10000, 40% above 40000", 96, even((0, 80000)), tax),
    ("ENERGY", "units -> a price in three tiers", 96, even((0, 500)), lambda u: 5 * u + 2 * max(u - 100, 0) + 3 * max(u - 300, 0)),
    ("TAXI", "km -> 300, and 120 for each km after 2", 32, natural(1, 500), lambda k: 300 + 120 * max(k - 2, 0)),
    ("SHIPPING", "total -> with 7 more, below 50", 64, even((0, 170)), lambda x: x + 7 * (x < 50)),
    ("OVERTIME", "hours,rate -> double pay after 40", 64, even((0, 80), (5, 60)), lambda h, r: (h + max(h - 40, 0)) * r),
    ("PARKING", "minutes -> 3 for each hour begun, at most 20", 64, even((1, 700)), lambda m: min(-(-m // 60) * 3, 20)),
    ("GRADE", "points -> 0 to 4, from 60, 70, 80 and 90", 96, even((0, 130)), lambda p: sum(p >= c for c in (60, 70, 80, 90))),
    ("HAILSTEP", "x -> x/2 if even, else 3x+1", 48, natural(1, 10**5), lambda x: 3 * x + 1 if x % 2 else x // 2),
    ("SAFEDIV", "a,b -> a/b, or 0 for b = 0", 64, signed(2, 20), lambda a, b: div(a, b) if b else 0),
    ("DEADZONE", "x -> x moved 10 toward zero", 64, signed(1, 200), lambda x: x - max(-10, min(10, x))),
    ("SATADD", "a,b -> a+b, at most 255", 48, even(BYTE, BYTE), lambda a, b: min(a + b, 255)),
    ("FIZZBUZZ", "n -> 1 for 3, plus 2 for 5", 64, even((1, 999)), lambda n: (n % 3 == 0) + 2 * (n % 5 == 0)),
    ("UPPER", "code -> its capital in ASCII", 128, even(BYTE), lambda c: c - 32 * (97 <= c <= 122)),
    ("CALC", "op,a,b -> a+b, a-b or a*b", 64, even((0, 2), (-99, 99), (-99, 99)), lambda o, a, b: (a + b, a - b, a * b)[o]),
    ("QUADRANT", "x,y -> 1 to 4", 96, signed(2), lambda x, y: ((1, 4), (2, 3))[x < 0][y < 0]),
    ("NROOTS", "a,b,c -> the sign of b*b-4ac, plus 1", 128, signed(3, 9), lambda a, b, c: (b * b > 4 * a * c) + (b * b >= 4 * a * c)),
    # Clocks and calendars
    ("LEAP", "year -> 1 if it is a leap year", 128, years, lambda y: y % 4 == 0 and (y % 100 != 0 or y % 400 == 0)),
    ("LEAPS", "year -> the leap years so far", 64, even((1, 4000)), lambda y: y // 4 - y // 100 + y // 400),
    ("WEEKDAY", "year -> the weekday of its last day", 96, even((1, 4000)), weekday),
    ("CLOCK12", "hour -> 1 to 12", 32, even((0, 199)), lambda h: (h + 11) % 12 + 1),
    ("ADDTIME", "h,m,minutes -> h,m", 96, even((0, 23), (0, 59), (0, 999)), lambda h, m, d: divmod((h * 60 + m + d) % 1440, 60)),
    ("SECONDS", "d,h,m,s -> seconds", 32, even((0, 99), (0, 23), (0, 59), (0, 59)), lambda d, h, m, s: ((d * 24 + h) * 60 + m) * 60 + s),
    ("DHMS", "seconds -> d,h,m,s", 64, natural(1, 10**7), lambda s: (s // 86400, s // 3600 % 24, s // 60 % 60, s % 60)),
    ("HHMM", "hhmm -> minutes", 48, lambda rng: (rng.randint(0, 23) * 100 + rng.randint(0, 59),), lambda x: x // 100 * 60 + x % 100),
    ("ANGLE", "a,b -> the lesser angle between", 64, even((0, 359), (0, 359)), lambda a, b: min(abs(a - b), 360 - abs(a - b))),
    # Digits, bits and hashes
    ("MIRROR4", "abcd -> dcba", 48, even((0, 9999)), lambda x: int(f"{x:04}"[::-1])),
    ("PALIN3", "abc -> 1 if a = c", 96, near_palindromes, lambda x: x // 100 == x % 10),
    ("CHECKSUM", "a,b,c,d -> a check digit", 64, even(*[(0, 9)] * 4), lambda a, b, c, d: -(a + 3 * b + c + 3 * d) % 10),
    ("ISPOW2", "x -> 1 if it is a power of two", 96, near_powers, lambda x: x.bit_count() == 1),
    ("CLEARRUN", "x -> without its lowest run of ones", 48, natural(1), lambda x: ((x | x - 1) + 1) & x),
    ("ALIGN64", "x -> the next multiple of 64", 48, signed(1, 10**6), lambda x: x + 63 & -64),
    ("MUX", "m,a,b -> a where m has ones, else b", 48, natural(3), lambda m, a, b: m & a | ~m & b),
    ("MAJORITY", "a,b,c -> bitwise", 48, natural(3), lambda a, b, c: a & b | a & c | b & c),
    ("SWAP16", "x -> its two bytes swapped", 48, even((0, 65535)), lambda x: x % 256 * 256 + x // 256),
    ("ROTATE", "x -> rotated left by 5 bits", 48, even(WORD), lambda x: x << 5 | x % 2**32 >> 27),
    ("RGB565", "r,g,b -> 16 bits", 48, even(BYTE, BYTE, BYTE), lambda r, g, b: r >> 3 << 11 | g >> 2 << 5 | b >> 3),
    ("SIGNEXT", "byte -> its signed value", 64, even(BYTE), lambda x: (x ^ 128) - 128),
    ("ZIGZAG", "x -> 0 -1 1 -2 ... numbered from 0", 48, signed(1, 10**6), lambda x: x << 1 ^ x >> 31),
    ("XORSHIFT", "x -> shifts by 13, 17 and 5", 48, even(WORD), xorshift),
    ("FNV", "h,byte -> (h xor byte)*16777619", 48, even(WORD, BYTE), lambda h, b: (h ^ b) * 16777619),
    ("LEHMER", "x -> (75x+74) mod 65537", 48, natural(1, 65536), lambda x: (75 * x + 74) % 65537),
    ("HASH3", "a,b,c -> base 131 mod 10007", 48, even(BYTE, BYTE, BYTE), lambda a, b, c: ((a * 131 + b) * 131 + c) % 10007),
    ("TOPHASH", "x -> the top 16 bits of 2654435761x", 64, natural(1), lambda x: x * 2654435761 % 2**32 >> 16),
    # Polynomials, order and geometry
    ("CUBIC", "x -> 7x^3-20x^2+x-300", 32, signed(1, 500), lambda x: 7 * x**3 - 20 * x * x + x - 300),
    ("CANTOR", "a,b -> their pairing", 48, natural(2, 999), lambda a, b: (a + b) * (a + b + 1) // 2 + b),
    ("SURFACE", "a,b,c -> of a box", 48, natural(3, 999), lambda a, b, c: 2 * (a * b + b * c + a * c)),
    ("COMPLEX", "a,b,c,d -> (a+bi)(c+di)", 48, signed(4), lambda a, b, c, d: (a * c - b * d, a * d + b * c)),
    ("LERP", "a,b,t -> a+(b-a)*t/256", 48, even(BYTE, BYTE, BYTE), lambda a, b, t: a + div((b - a) * t, 256)),
    ("MANHATTAN", "x,y,u,v -> |x-u|+|y-v|", 64, signed(4), lambda x, y, u, v: abs(x - u) + abs(y - v)),
    ("KING", "x,y,u,v -> a king's moves", 96, signed(4), lambda x, y, u, v: max(abs(x - u), abs(y - v))),
    ("SPREAD", "a,b,c -> the largest less the smallest", 64, signed(3), lambda *v: max(v) - min(v)),
    ("OVERLAP", "a,b,c,d -> the length that a..b and c..d share", 128, even((0, 60), (40, 99), (0, 70), (20, 99)), lambda a, b, c, d: max(0, min(b, d) - max(a, c))),
    ("TRIANGLE", "a,b,c -> 1 if they are a triangle's sides", 128, scaled(*[(1, 99)] * 3), lambda *v: sum(v) > 2 * max(v)),
    ("ARGMAX", "a,b,c -> the place of the first largest", 128, signed(3, 20), lambda *v: v.index(max(v))),
    ("SORT4", "a,b,c,d -> ascending", 128, signed(4), lambda *v: tuple(sorted(v))),
    ("MEDIAN5", "a,b,c,d,e -> the middle one", 160, signed(5), lambda *v: sorted(v)[2]),
]  # fmt: skip


def items(draw: Draw, function: Function, count: int, rng: random.Random) -> list[tuple[Inputs, Inputs]]:
    """Up to `count` items with distinct inputs; fewer where the inputs are few."""
    found: dict[Inputs, Inputs] = {}
    for _ in range(100 * count):
        inputs = draw(rng)
        try:
            outputs = function(*inputs)
        except ZeroDivisionError:
            continue
        found[inputs] = tuple(map(wrap, outputs if isinstance(outputs, tuple) else (outputs,)))
        if len(found) == count:
            break
    return list(found.items())


def size(row: tuple[Inputs, Inputs]) -> tuple[int, Inputs]:
    return sum(map(abs, row[0])), row[0]


def write(path: Path, heading: str, rows: list[tuple[Inputs, Inputs]]) -> None:
    ordered = sorted(rows, key=size)
    lines = [f" <in> {' '.join(map(str, i))} </in><out> {' '.join(map(str, o))} </out>\n" for i, o in ordered]
    path.parent.mkdir(exist_ok=True)
    path.write_text(heading + "".join(lines), encoding="utf-8")


def write_tasks(tasks: list[tuple[str, str, int, Draw, Function]]) -> None:
    folder = Path(__file__).parent
    for name, comment, count, draw, function in tasks:
        rows = items(draw, function, count + CHECK_ITEMS, random.Random(name))
        # As a user would, give the smallest inputs, which is where the edge cases are.
        smallest = sorted(rows, key=size)[:4]
        rows.sort(key=lambda row: row not in smallest)
        write(folder / f"{name}.tst", f"#T {name} {comment}\n", rows[:count])
        write(folder / "check" / f"{name}.tst", f"#T {name} {comment}\n", rows[count:])


if __name__ == "__main__":
    write_tasks(TASKS)
