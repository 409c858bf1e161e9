#!/usr/bin/env python3
"""Writes the tasks of this folder that need loops, and under check/ other items of each. The output is always the same.

python3 tst/fresh/generate_loops.py
"""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from functools import reduce

from generate import Draw, Function, Inputs, natural, scaled, write_tasks


def digits(x: int, base: int = 10) -> list[int]:
    """The lowest first; none for zero."""
    return [x % base, *digits(x // base, base)] if x else []


def number(lowest_first: list[int], base: int) -> int:
    return sum(digit * base**place for place, digit in enumerate(lowest_first))


def divisors(n: int) -> list[int]:
    return [d for d in range(1, n + 1) if n % d == 0]


def factors(n: int) -> list[int]:
    """The prime factors, ascending, with repeats."""
    if n == 1:
        return []
    least = divisors(n)[1]
    return [least, *factors(n // least)]


def is_prime(n: int) -> bool:
    return n > 1 and all(n % d for d in range(2, math.isqrt(n) + 1))


def first(start: int, test: Callable[[int], bool], step: int = 1) -> int:
    return next(filter(test, itertools.count(start, step)))


def nth(n: int, test: Callable[[int], bool]) -> int:
    return next(itertools.islice(filter(test, itertools.count(1)), n - 1, None))


def orbit(x: int, step: Callable[[int], int], done: Callable[[int], bool]) -> Iterator[int]:
    yield x
    while not done(x):
        yield (x := step(x))


def turns(x: int, step: Callable[[int], int], done: Callable[[int], bool]) -> int:
    return len(list(orbit(x, step, done))) - 1


def hailstones(n: int) -> Iterator[int]:
    return orbit(n, lambda x: 3 * x + 1 if x % 2 else x // 2, lambda x: x == 1)


def euclid_steps(a: int, b: int) -> int:
    return 1 + euclid_steps(b, a % b) if b else 0


def fibonacci(n: int, a: int = 0, b: int = 1) -> int:
    return reduce(lambda pair, _: (pair[1], pair[0] + pair[1]), range(n), (a, b))[0]


def positive(count: int, most: int = 10**9) -> Draw:
    return scaled(*[(1, most)] * count)


def where(draw: Draw, test: Callable[..., bool]) -> Draw:
    return lambda rng: next(inputs for inputs in (draw(rng) for _ in itertools.count()) if test(*inputs))


def multiples_of_powers(base: int) -> Draw:
    return lambda rng: (positive(1, 2000)(rng)[0] * base ** rng.choice([0, 0, 1, 1, 2, 3, 4, 5]),)


def with_common_factor(rng: random.Random) -> Inputs:
    factor = rng.choice([1, 1, 2, 3, 4, 5, 6, 12])
    return tuple(factor * x for x in positive(3, 200)(rng))


def near_palindromes(rng: random.Random) -> Inputs:
    half = str(positive(1, 9999)(rng)[0])
    return (int(rng.choice([half, half + half[::-1], half + half[-2::-1], half + half])),)


def near_squares(rng: random.Random) -> Inputs:
    return (positive(1, 70)(rng)[0] ** 2 + rng.choice([0, 0, 0, 1, -1, 3, 6]),)


COPRIME = where(scaled((1, 500), (2, 500)), lambda x, m: math.gcd(x, m) == 1)
SMALL = positive(1, 400)

TASKS: list[tuple[str, str, int, Draw, Function]] = [
    # Digits and bits
    ("SUM7", "x -> the sum of its digits in base 7", 48, natural(1), lambda x: sum(digits(x, 7))),
    ("SUMBASE", "x,b -> the sum of its digits in base b", 64, scaled((0, 10**9), (2, 16)), lambda x, b: sum(digits(x, b))),
    ("LENGTHBASE", "x,b -> its digits in base b", 64, scaled((1, 10**9), (2, 16)), lambda x, b: len(digits(x, b))),
    ("HEXLENGTH", "x -> its hexadecimal digits", 48, positive(1), lambda x: len(digits(x, 16))),
    ("DIGITPRODUCT", "x -> the product of its digits", 48, positive(1), lambda x: math.prod(digits(x))),
    ("DIGITSQUARES", "x -> the sum of its digits' squares", 48, natural(1), lambda x: sum(d * d for d in digits(x))),
    ("MAXDIGIT", "x -> its largest digit", 64, positive(1), lambda x: max(digits(x))),
    ("MINDIGIT", "x -> its smallest digit", 64, positive(1), lambda x: min(digits(x))),
    ("ZERODIGITS", "x -> how many digits are 0", 96, positive(1), lambda x: digits(x).count(0)),
    ("ODDDIGITS", "x -> how many digits are odd", 64, natural(1), lambda x: sum(d % 2 for d in digits(x))),
    ("COUNTDIGIT", "x,d -> how many digits are d", 128, scaled((1, 10**9), (0, 9)), lambda x, d: digits(x).count(d)),
    ("ALTERNATING", "x -> its digits, added and subtracted in turn", 48, natural(1), lambda x: number(digits(x)[::-1], -1)),
    ("PERSISTENCE", "x -> digit products until one digit", 96, natural(1), lambda x: turns(x, lambda y: math.prod(digits(y)), lambda y: y < 10)),
    ("PALINDROME", "x -> 1 if it reads the same backward", 128, near_palindromes, lambda x: digits(x) == digits(x)[::-1]),
    ("HARSHAD", "x -> 1 if its digit sum divides it", 128, positive(1, 2000), lambda x: x % sum(digits(x)) == 0),
    ("REVERSE3", "x -> its base 3 digits reversed", 48, natural(1, 10**8), lambda x: number(digits(x, 3)[::-1], 3)),
    ("REVERSEBITS", "x -> its bits reversed", 48, natural(1), lambda x: number(digits(x, 2)[::-1], 2)),
    ("TOBINARY", "x -> its bits as decimal digits", 48, natural(1, 1023), lambda x: number(digits(x, 2), 10)),
    ("FROMOCTAL", "x -> its decimal digits read in base 8", 48, natural(1), lambda x: number(digits(x), 8)),
    ("ENDZEROS", "x -> its trailing decimal zeros", 64, multiples_of_powers(10), lambda x: first(0, lambda k: x % 10 ** (k + 1) > 0)),
    ("ENDZEROBITS", "x -> its trailing zero bits", 64, multiples_of_powers(2), lambda x: (x & -x).bit_length() - 1),
    ("ODDPART", "x -> without its factors of 2", 48, multiples_of_powers(2), lambda x: x // (x & -x)),
    ("PARITY", "x -> 1 if it has an odd number of one bits", 96, natural(1), lambda x: x.bit_count() % 2),
    ("HAMMING", "x,y -> the bits in which they differ", 64, natural(2), lambda x, y: (x ^ y).bit_count()),
    ("UNGRAY", "x -> the number with this Gray code", 48, natural(1), lambda x: reduce(int.__xor__, (x >> k for k in range(31)))),
    ("HIGHBIT", "x -> its highest one bit", 48, positive(1), lambda x: 1 << x.bit_length() - 1),
    ("APPEND", "x,y -> the digits of x, then those of y", 48, positive(2, 9999), lambda x, y: int(f"{x}{y}")),
    # Roots and logarithms
    ("CUBEROOT", "x -> its cube root, rounded down", 64, natural(1, 10**6), lambda x: first(0, lambda k: k**3 > x) - 1),
    ("TRIANGLEROOT", "x -> the least k with 1+...+k >= x", 64, natural(1, 10**5), lambda x: first(0, lambda k: k * k + k >= 2 * x)),
    ("ISSQUARE", "x -> 1 if it is a square", 128, near_squares, lambda x: math.isqrt(x) ** 2 == x),
    ("NEXTPOW3", "x -> the least power of 3 above x", 48, positive(1, 10**8), lambda x: 3 ** len(digits(x, 3))),
    ("NEXTFIB", "x -> the least Fibonacci number >= x", 48, positive(1, 10**8), lambda x: fibonacci(first(1, lambda k: fibonacci(k) >= x))),
    ("FACTORIALZEROS", "n -> the trailing zeros of n!", 64, natural(1), lambda n: sum(n // 5**k for k in range(1, 14))),
    # Divisors and primes
    ("MAXDIVISOR", "n -> its largest proper divisor", 64, scaled((2, 400)), lambda n: divisors(n)[-2]),
    ("MAXPRIME", "n -> its largest prime factor", 64, scaled((2, 400)), lambda n: factors(n)[-1]),
    ("NFACTORS", "n -> its prime factors, with repeats", 64, SMALL, lambda n: len(factors(n))),
    ("SUMFACTORS", "n -> the sum of those", 64, SMALL, lambda n: sum(factors(n))),
    ("RADICAL", "n -> the product of its distinct primes", 64, SMALL, lambda n: math.prod(set(factors(n)))),
    ("EVENDIVISORS", "n -> the number of its even divisors", 64, SMALL, lambda n: sum(d % 2 == 0 for d in divisors(n))),
    ("SQUAREFREE", "n -> 1 if no square divides it", 128, SMALL, lambda n: len(set(factors(n))) == len(factors(n))),
    ("ABUNDANT", "n -> 1 if its divisors pass 2n", 128, SMALL, lambda n: sum(divisors(n)) > 2 * n),
    ("NEXTPRIME", "n -> the least prime above n", 64, SMALL, lambda n: first(n + 1, is_prime)),
    ("LASTPRIME", "n -> the largest prime up to n", 64, scaled((2, 400)), lambda n: first(n, is_prime, -1)),
    ("COUNTPRIMES", "n -> the primes up to n", 48, positive(1, 200), lambda n: sum(map(is_prime, range(n + 1)))),
    ("SUMPRIMES", "n -> the sum of the primes up to n", 48, positive(1, 200), lambda n: sum(filter(is_prime, range(n + 1)))),
    ("NTHHARSHAD", "n -> the n-th number that its digit sum divides", 48, positive(1, 70), lambda n: nth(n, lambda k: k % sum(digits(k)) == 0)),
    ("GCDSUM", "n -> gcd(1,n)+...+gcd(n,n)", 48, positive(1, 200), lambda n: sum(math.gcd(k, n) for k in range(1, n + 1))),
    ("QUOTIENTS", "n -> n/1+n/2+...+n/n", 48, SMALL, lambda n: sum(n // k for k in range(1, n + 1))),
    ("VALUATION", "x,p -> how often p divides x", 96, scaled((1, 400), (2, 5)), lambda x, p: first(0, lambda k: x % p ** (k + 1) > 0)),
    # Two and three inputs
    ("GCD3", "x,y,z -> their greatest common divisor", 96, with_common_factor, math.gcd),
    ("LCM3", "x,y,z -> their least common multiple", 96, positive(3, 100), math.lcm),
    ("COPRIME", "x,y -> 1 if they have no common factor", 128, positive(2, 10**5), lambda x, y: math.gcd(x, y) == 1),
    ("NUMERATOR", "x,y -> that of x/y in lowest terms", 64, positive(2, 1000), lambda x, y: x // math.gcd(x, y)),
    ("EUCLIDSTEPS", "x,y -> the divisions that find their gcd", 64, positive(2), euclid_steps),
    ("COMMONDIVISORS", "x,y -> how many they have", 96, positive(2, 400), lambda x, y: len(divisors(math.gcd(x, y)))),
    ("MODINVERSE", "x,m -> the inverse of x mod m", 64, COPRIME, lambda x, m: pow(x, -1, m)),
    ("ORDER", "x,m -> the order of x mod m", 64, COPRIME, lambda x, m: first(1, lambda k: pow(x, k, m) == 1)),
    ("JOSEPHUS", "n,k -> the survivor's place, from 0", 64, positive(2, 400), lambda n, k: reduce(lambda j, i: (j + k) % i, range(1, n + 1), 0)),
    ("FALLING", "n,k -> n(n-1)...(n-k+1)", 48, where(natural(2, 12), int.__ge__), math.perm),
    ("GEOMETRIC", "x,n -> 1+x+...+x^n", 48, scaled((0, 9), (0, 9)), lambda x, n: sum(x**k for k in range(n + 1))),
    ("FACTORIALMOD", "n,m -> n! mod m", 96, scaled((1, 30), (2, 1000)), lambda n, m: math.factorial(n) % m),
    ("FIBMOD", "n,m -> the n-th Fibonacci number mod m", 64, scaled((0, 400), (2, 1000)), lambda n, m: fibonacci(n) % m),
    ("FIBFROM", "a,b,n -> term n of a, b, a+b ...", 64, scaled((0, 99), (0, 99), (0, 25)), lambda a, b, n: fibonacci(n, a, b)),
    ("INTEREST", "x,n -> x after n rises of a tenth, rounded down", 48, scaled((0, 9999), (0, 40)), lambda x, n: reduce(lambda y, _: y + y // 10, range(n), x)),
    ("HAILPEAK", "n -> the peak of its 3x+1 sequence", 64, SMALL, lambda n: max(hailstones(n))),
    ("HALVINGS", "n -> steps to 0, halving or subtracting 1", 48, natural(1), lambda n: turns(n, lambda x: x - 1 if x % 2 else x // 2, lambda x: x == 0)),
]  # fmt: skip

if __name__ == "__main__":
    write_tasks(TASKS)
