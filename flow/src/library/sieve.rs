//! Factoring a cell quickly: small numbers are looked up, and large ones are tried without dividing.

use std::sync::LazyLock;

/// Numbers below this are factored by looking them up.
pub const SIEVED: i32 = 1 << 17;
/// Primes are counted below this.
const COUNTED: usize = 1 << 13;
/// Most numbers have one of the first odd primes as a factor, so these are tried before a test of primality.
const TRIED_FIRST: usize = 24;

/// A number as a power of its least prime, times the rest.
#[derive(Clone, Copy)]
pub struct Split {
    pub prime: i32,
    pub exponent: i32,
    pub rest: i32,
}

/// A [`Split`] in 8 bytes.
#[derive(Clone, Copy, Default)]
struct Entry {
    prime: i32,
    exponent: u16,
    rest: u16,
}

/// An odd prime divides `n` exactly when `n` times its inverse modulo 2^32 is at most `most`.
struct Divisor {
    prime: u32,
    inverse: u32,
    most: u32,
}

pub struct Sieve {
    entries: Vec<Entry>,
    pub primes: Vec<i32>,
    /// How many primes are at most each number.
    pub counts: Vec<u16>,
    /// The odd primes up to the root of the largest cell.
    divisors: Vec<Divisor>,
}

pub static SIEVE: LazyLock<Sieve> = LazyLock::new(Sieve::new);

impl Sieve {
    /// The linear sieve, which reaches each number once, from its least prime.
    fn new() -> Sieve {
        let mut entries = vec![Entry::default(); SIEVED as usize];
        let mut primes = Vec::new();
        let mut counts = vec![0, 0];
        for n in 2..SIEVED {
            if entries[n as usize].prime == 0 {
                entries[n as usize] = Entry { prime: n, exponent: 1, rest: 1 };
                primes.push(n);
            }
            if counts.len() < COUNTED {
                counts.push(primes.len() as u16);
            }
            let own = entries[n as usize];
            for &prime in primes.iter().take_while(|&&prime| prime <= own.prime && prime * n < SIEVED) {
                entries[(prime * n) as usize] = if prime == own.prime {
                    Entry { exponent: own.exponent + 1, ..own }
                } else {
                    Entry { prime, exponent: 1, rest: n as u16 }
                };
            }
        }
        let odd_primes = primes[1..].iter().take_while(|&&prime| prime <= i32::MAX.isqrt());
        let divisors = odd_primes.map(|&prime| Divisor::new(prime as u32)).collect();
        Sieve { entries, primes, counts, divisors }
    }
}

impl Divisor {
    fn new(prime: u32) -> Divisor {
        // An odd number is its own inverse in 3 bits, and each step of Newton's doubles the bits.
        let refine = |inverse: u32, _| inverse.wrapping_mul(2_u32.wrapping_sub(prime.wrapping_mul(inverse)));
        Divisor { prime, inverse: (0..4).fold(prime, refine), most: u32::MAX / prime }
    }

    #[inline]
    fn divides(&self, n: u32) -> bool {
        n.wrapping_mul(self.inverse) <= self.most
    }
}

/// Splits a number from 2.
#[inline]
pub fn split(n: i32) -> Split {
    match SIEVE.entries.get(n as usize) {
        Some(entry) => Split { prime: entry.prime, exponent: entry.exponent.into(), rest: entry.rest.into() },
        None => split_large(n as u32),
    }
}

fn split_large(n: u32) -> Split {
    let twos = n.trailing_zeros();
    if twos > 0 {
        return Split { prime: 2, exponent: twos as i32, rest: (n >> twos) as i32 };
    }
    let among = |divisors: &'static [Divisor]| divisors.iter().find(|divisor| divisor.divides(n));
    let (first, later) = SIEVE.divisors.split_at(TRIED_FIRST);
    let least = among(first).or_else(|| if passes_miller_rabin(n) { None } else { among(later) });
    let Some(least) = least else { return Split { prime: n as i32, exponent: 1, rest: 1 } };
    let mut rest = n;
    let mut exponent = 0;
    while least.divides(rest) {
        rest = rest.wrapping_mul(least.inverse);
        exponent += 1;
    }
    Split { prime: least.prime as i32, exponent, rest: rest as i32 }
}

/// For a number from [`SIEVED`].
pub fn is_large_prime(n: u32) -> bool {
    n % 2 == 1 && !SIEVE.divisors[..TRIED_FIRST].iter().any(|divisor| divisor.divides(n)) && passes_miller_rabin(n)
}

/// With these three bases, no odd composite of 32 bits passes (Jaeschke, 1993).
fn passes_miller_rabin(n: u32) -> bool {
    let n = u64::from(n);
    let twos = (n - 1).trailing_zeros();
    let odd = (n - 1) >> twos;
    [2, 7, 61].into_iter().all(|base| {
        let with_bit = |power: u64, place: u32| power * power % n * if odd >> place & 1 == 1 { base } else { 1 } % n;
        let power = (0..=odd.ilog2()).rev().fold(1, with_bit);
        let mut squares = std::iter::successors(Some(power), |power| Some(power * power % n)).take(twos as usize);
        power == 1 || squares.any(|square| square == n - 1)
    })
}
