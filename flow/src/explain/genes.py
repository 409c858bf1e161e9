"""The genes in Python, and the domains of folds. An explanation copies the definitions that it needs.

Each is right wherever the gene has a value. Two blank lines part them.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count, islice
from math import comb, factorial, gcd, isqrt, lcm, perm, prod

__all__ = ["factorial", "gcd", "lcm"]


def nth(n: int, values: Iterator[int]) -> int:
    """Count from 1."""
    return next(islice(values, max(n - 1, 0), None))


def sign(a: int) -> int:
    return (a > 0) - (a < 0)


def pow_mod(a: int, b: int, m: int) -> int:
    return pow(a, b, m)


def icbrt(n: int) -> int:
    """The cube root, rounded down."""
    root = 0
    for place in reversed(range(n.bit_length() // 3 + 1)):
        if (root + (1 << place)) ** 3 <= n:
            root += 1 << place
    return root


def ilog(n: int, base: int) -> int:
    """The logarithm, rounded down."""
    return len(digits(n, base)) - 1


def is_square(a: int) -> bool:
    return a >= 0 and isqrt(a) ** 2 == a


def is_cube(a: int) -> bool:
    return icbrt(abs(a)) ** 3 == abs(a)


def beatty(n: int, d: int) -> int:
    """n times the square root of d, rounded down."""
    return isqrt(n * n * d)


def wythoff(n: int) -> int:
    """n times the golden ratio, rounded down."""
    return (n + isqrt(5 * n * n)) // 2


def partial_quotient(k: int, d: int) -> int:
    """Term k of the continued fraction of the square root of d, from 0."""
    added, divisor = 0, 1
    for _ in range(k):
        added = (isqrt(d) + added) // divisor * divisor - added
        divisor = (d - added * added) // divisor
    return (isqrt(d) + added) // divisor


def triangular(n: int) -> int:
    return n * (n + 1) // 2


def triangular_root(n: int) -> int:
    """The greatest k for which 1 + 2 + ... + k is at most n."""
    return (isqrt(8 * n + 1) - 1) // 2


def binomial(n: int, k: int) -> int:
    return comb(n, k) if k >= 0 else 0


def permutations(n: int, k: int) -> int:
    return perm(n, k)


def fibonacci(n: int) -> int:
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


def lucas(n: int) -> int:
    a, b = 2, 1
    for _ in range(n):
        a, b = b, a + b
    return a


def catalan(n: int) -> int:
    return comb(2 * n, n) // (n + 1)


def stirling2(n: int, k: int) -> int:
    """The ways to part n things into k sets."""
    return sum((-1) ** j * comb(k, j) * (k - j) ** n for j in range(k + 1)) // factorial(k)


def eulerian(n: int, k: int) -> int:
    """The orders of n things that rise k times."""
    return sum((-1) ** j * comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1))


def fusc(n: int) -> int:
    """Stern's diatomic sequence."""
    a, b = 1, 0
    for bit in digits(n, 2):
        a, b = (a, a + b) if bit else (a + b, b)
    return b


def zeckendorf(n: int) -> int:
    """The greedy sum of Fibonacci numbers, with one bit for each of 1, 2, 3, 5, ..."""
    bits = 0
    for place in reversed(range(2 * n.bit_length())):
        if fibonacci(place + 2) <= n:
            n -= fibonacci(place + 2)
            bits |= 1 << place
    return bits


@cache
def least_factor(n: int) -> int:
    return next((d for d in range(2, isqrt(n) + 1) if n % d == 0), n)


def is_prime(n: int) -> bool:
    return n > 1 and least_factor(n) == n


def primes() -> Iterator[int]:
    return (k for k in count(2) if is_prime(k))


def prime(n: int) -> int:
    """2, 3, 5, ... from n = 1."""
    return nth(n, primes()) if n else 1


def composite(n: int) -> int:
    """4, 6, 8, 9, ... from n = 1."""
    return nth(n + 1, (k for k in count(1) if not is_prime(k)))


def prime_pi(n: int) -> int:
    """How many primes are at most n."""
    return sum(is_prime(k) for k in range(n + 1))


def next_prime(n: int) -> int:
    return next(k for k in count(n + 1) if is_prime(k))


def previous_prime(n: int) -> int:
    return next(k for k in range(n - 1, 1, -1) if is_prime(k))


def prime_factors(n: int) -> list[int]:
    """Ascending, with repeats."""
    factors = []
    while n > 1:
        factors.append(least_factor(n))
        n //= factors[-1]
    return factors


def prime_powers(n: int) -> list[tuple[int, int]]:
    """Each prime that divides n, with its exponent."""
    factors = prime_factors(n)
    return [(p, factors.count(p)) for p in sorted(set(factors))]


def divisors(n: int) -> list[int]:
    found = [1] if n > 0 else []
    for p, e in prime_powers(n):
        found = [d * p**k for d in found for k in range(e + 1)]
    return sorted(found)


def divisor_count(n: int) -> int:
    return len(divisors(n))


def divisor_sum(n: int) -> int:
    return sum(divisors(n))


def totient(n: int) -> int:
    """How many of 1 to n have no factor in common with n."""
    for p, _ in prime_powers(n):
        n -= n // p
    return n


def moebius(n: int) -> int:
    return prod(-1 if e == 1 else 0 for _, e in prime_powers(n)) if n else 0


def radical(n: int) -> int:
    return prod(set(prime_factors(n))) if n else 0


def squarefree_part(n: int) -> int:
    return prod(p for p, e in prime_powers(n) if e % 2) if n else 0


def carmichael(n: int) -> int:
    """The least exponent that takes every unit modulo n to 1."""
    return lcm(*(totient(p**e) // (2 if p**e % 8 == 0 else 1) for p, e in prime_powers(n))) if n else 0


def multiplicative_order(n: int, base: int) -> int:
    """The least exponent from 1 that takes base to 1 modulo n, or 0 if none does."""
    return next((k for k in divisors(totient(n)) if pow(base, k, n) == 1 % n), 0)


def omega(n: int) -> int:
    return len(set(prime_factors(n)))


def big_omega(n: int) -> int:
    return len(prime_factors(n))


def factor_sum(n: int) -> int:
    return sum(prime_factors(n))


def greatest_factor(n: int) -> int:
    return max(prime_factors(n), default=n)


def two_squares(n: int) -> int:
    """The ways to write n as x*x + y*y, with signs and order."""
    return 4 * sum(is_square(n - x * x) for x in range(1, isqrt(n) + 1)) if n else 1


def valuation(n: int, base: int) -> int:
    """How often base divides n."""
    return next(k for k in count() if n % base ** (k + 1))


def kronecker(n: int, d: int) -> int:
    """Kronecker's symbol (d/n)."""
    over_two = [0, 1, 0, -1, 0, -1, 0, 1][d % 8]
    return prod(over_two if p == 2 else (pow(d, p // 2, p) + 1) % p - 1 for p in prime_factors(n))


def digits(n: int, base: int) -> list[int]:
    """From the lowest up. Zero has none."""
    found = []
    while n > 0:
        n, digit = divmod(n, base)
        found.append(digit)
    return found


def digit_sum(n: int, base: int) -> int:
    return sum(digits(n, base))


def digit_product(n: int, base: int) -> int:
    return prod(digits(n, base) or [0])


def digit_count(n: int, base: int) -> int:
    return len(digits(n, base) or [0])


def distinct_digits(n: int, base: int) -> int:
    return len(set(digits(n, base) or [0]))


def leading_digit(n: int, base: int) -> int:
    return (digits(n, base) or [0])[-1]


def largest_digit(n: int, base: int) -> int:
    return max(digits(n, base) or [0])


def smallest_digit(n: int, base: int) -> int:
    return min(digits(n, base) or [0])


def sort_digits(n: int, base: int) -> int:
    """Its digits in descending order."""
    return sum(digit * base**place for place, digit in enumerate(sorted(digits(n, base))))


def reverse(n: int, base: int) -> int:
    return sum(digit * base**place for place, digit in enumerate(digits(n, base)[::-1]))


def occurrences(n: int, digit: int, base: int) -> int:
    return (digits(n, base) or [0]).count(digit)


def block_count(n: int, block: int, base: int) -> int:
    """How often two neighbouring digits make the number block."""
    return sum(n // base**place % base**2 == block for place in range(len(digits(n, base)) - 1))


def digit_runs(n: int, base: int) -> int:
    """How many runs of equal digits it has."""
    found = digits(n, base)
    return sum(place == 0 or digit != found[place - 1] for place, digit in enumerate(found))


def rebase(n: int, old: int, new: int) -> int:
    """The digits of n in the old base, read in the new one."""
    return sum(digit * new**place for place, digit in enumerate(digits(n, old)))


def concat(a: int, b: int) -> int:
    return int(f"{a}{b}")


def signed(a: int) -> int:
    """The low 32 bits, with a sign."""
    return (a + 2**31) % 2**32 - 2**31


def unsigned(a: int) -> int:
    """A negative number's 32 bits, with no sign."""
    return a + 2**32 if a < 0 else a


def low_bits(a: int, count: int) -> int:
    return a & ((1 << count) - 1)


def shr(a: int, k: int) -> int:
    return signed(unsigned(a) >> k)


def rotl(a: int, k: int) -> int:
    return signed(a << k | unsigned(a) >> (32 - k))


def unsigned_less(a: int, b: int) -> bool:
    return unsigned(a) < unsigned(b)


def unsigned_div(a: int, b: int) -> int:
    return signed(unsigned(a) // unsigned(b))


def unsigned_rem(a: int, b: int) -> int:
    return signed(unsigned(a) % unsigned(b))


def mul_high(a: int, b: int) -> int:
    return a * b >> 32


def unsigned_mul_high(a: int, b: int) -> int:
    return signed(unsigned(a) * unsigned(b) >> 32)


def popcount(a: int) -> int:
    return f"{unsigned(a):b}".count("1")


def bit_length(a: int) -> int:
    return unsigned(a).bit_length()


def trailing_zeros(a: int) -> int:
    return (a & -a).bit_length() - 1 if a else 32


def highest_bit(a: int) -> int:
    return -(2**31) if a < 0 else (1 << a.bit_length()) >> 1


def bit_reverse(a: int) -> int:
    return signed(int(f"{unsigned(a):032b}"[::-1], 2))
