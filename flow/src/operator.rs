//! The table of operators. All that is known of an operator stands in its row, so adding one is adding a row.
//!
//! A row has the operator's name, its sign if it has one, its origin, its laws, and its value. A gene also needs a body
//! in `library/genes.fs`, from which its definition in every other language is made.

use forthwith_language::Word;
use serde::{Deserialize, Serialize};

use crate::library::{bits, counting, digits, primes, roots};

/// What an operator is in Forth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One of the language's words.
    Word(Word),
    /// A few words that the compiler writes itself, of which this one is needed most.
    Idiom(Word),
    /// A definition of the built-in library, under the operator's name.
    Gene,
}

/// An algebraic law, or a habit of use, that spares a search some operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// The order of the two operands does not matter.
    Commutes,
    /// The value is 0 or 1.
    Flag,
    /// One operand, and a value that rises with it from 1 on, so that it can be undone by bisection.
    Rises,
    /// The operands after the first are parameters, such as a base or a shift: constants, or very short terms.
    Parametric,
    /// It takes the square root of its first operand in time, so searches give it large values sparingly.
    Factors,
}

struct Row {
    name: &'static str,
    sign: &'static [&'static str],
    arity: usize,
    origin: Origin,
    laws: &'static [Law],
}

macro_rules! operators {
    ($($(#[doc = $doc:literal])* $operator:ident $name:literal $($sign:literal)?, $origin:expr, [$($law:ident)*], ($($operand:ident),*) => $value:expr;)*) => {
        /// A function of one to three integers. It is stored and sent as its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Operator {
            $($(#[doc = $doc])* #[serde(rename = $name)] $operator,)*
        }

        const ROWS: [Row; Operator::ALL.len()] = [$(Row {
            name: $name,
            sign: &[$($sign)?],
            arity: [$(stringify!($operand)),*].len(),
            origin: $origin,
            laws: &[$(Law::$law),*],
        },)*];

        impl Operator {
            /// Every operator, in the order of the table.
            pub const ALL: &[Operator] = &[$(Operator::$operator,)*];

            /// The value in 32-bit cells. `None` is a fault for a word; for a gene it means that the operands are
            /// outside its domain, where its body promises nothing.
            #[inline]
            pub fn value(self, operands: &[i32]) -> Option<i32> {
                match self {
                    $(Operator::$operator => {
                        let &[$($operand),*] = operands else { return None };
                        $value
                    })*
                }
            }

            /// The value on each row of some columns, in a loop of its own that the compiler can vectorise. Says
            /// whether every row has one; if not, `values` is unfinished.
            pub fn apply(self, columns: &[&[i32]], values: &mut [i32]) -> bool {
                match self {
                    $(Operator::$operator => {
                        let &[$($operand),*] = columns else { return false };
                        $(let $operand = &$operand[..values.len()];)*
                        for (row, cell) in values.iter_mut().enumerate() {
                            $(let $operand = $operand[row];)*
                            let Some(value) = $value else { return false };
                            *cell = value;
                        }
                        true
                    })*
                }
            }
        }
    };
}

use Origin::{Gene, Idiom, Word as Is};

operators! {
    Neg "neg" "-", Is(Word::Neg), [], (a) => Word::Neg.unary(a);
    Inc "inc", Is(Word::Inc), [], (a) => Word::Inc.unary(a);
    Dec "dec", Is(Word::Dec), [], (a) => Word::Dec.unary(a);
    Not "not" "~", Is(Word::Not), [], (a) => Word::Not.unary(a);
    IsZero "is_zero", Is(Word::IsZero), [Flag], (a) => Word::IsZero.unary(a);
    IsPos "is_positive", Is(Word::IsPos), [Flag], (a) => Word::IsPos.unary(a);
    IsNeg "is_negative", Is(Word::IsNeg), [Flag], (a) => Word::IsNeg.unary(a);
    Add "add" "+", Is(Word::Add), [Commutes], (a, b) => Word::Add.binary(a, b);
    Sub "sub" "-", Is(Word::Sub), [], (a, b) => Word::Sub.binary(a, b);
    Mul "mul" "*", Is(Word::Mul), [Commutes], (a, b) => Word::Mul.binary(a, b);
    /// The quotient, truncated toward zero.
    Div "div" "/", Is(Word::Div), [], (a, b) => Word::Div.binary(a, b);
    /// The remainder, with the sign of the dividend.
    Rem "rem" "%", Is(Word::Rem), [], (a, b) => Word::Rem.binary(a, b);
    And "and" "&", Is(Word::And), [Commutes], (a, b) => Word::And.binary(a, b);
    Or "or" "|", Is(Word::Or), [Commutes], (a, b) => Word::Or.binary(a, b);
    Xor "xor" "^", Is(Word::Xor), [Commutes], (a, b) => Word::Xor.binary(a, b);
    Gt "greater" ">", Is(Word::Gt), [Flag], (a, b) => Word::Gt.binary(a, b);
    Lt "less" "<", Is(Word::Lt), [Flag], (a, b) => Word::Lt.binary(a, b);
    Eq "equal" "==", Is(Word::Eq), [Commutes Flag], (a, b) => Word::Eq.binary(a, b);

    Abs "abs", Idiom(Word::If), [], (a) => Some(a.wrapping_abs());
    Square "square", Idiom(Word::Mul), [Rises], (a) => Some(a.wrapping_mul(a));
    Min "min", Idiom(Word::If), [Commutes], (a, b) => Some(a.min(b));
    Max "max", Idiom(Word::If), [Commutes], (a, b) => Some(a.max(b));

    /// -1, 0 or 1.
    Sign "sign", Gene, [], (a) => Some(a.signum());
    /// The quotient, rounded down.
    FloorDiv "floor_div" "//", Gene, [], (a, b) => roots::floor_div(a, b);
    /// The remainder, with the sign of the divisor.
    Mod "mod" "%", Gene, [], (a, b) => roots::floor_div(a, b).map(|q| a.wrapping_sub(q.wrapping_mul(b)));
    /// `a` to the power `b`.
    Pow "pow" "**", Gene, [], (a, b) => u32::try_from(b).ok().and_then(|b| a.checked_pow(b));
    /// `a` to the power `b`, modulo `m`.
    PowMod "pow_mod", Gene, [Parametric], (a, b, m) => roots::pow_mod(a, b, m);
    /// The square root, rounded down.
    Isqrt "isqrt", Gene, [], (a) => roots::square_root(a);
    /// The cube root, rounded down.
    Icbrt "icbrt", Gene, [], (a) => roots::cube_root(a);
    /// The logarithm to base `b`, rounded down.
    Ilog "ilog", Gene, [Parametric], (a, b) => roots::logarithm(a, b);
    /// Whether it is a perfect square.
    IsSquare "is_square", Gene, [Flag], (a) => Some(roots::square_root(a).is_some_and(|root| root * root == a).into());
    /// Whether it is a perfect cube, of either sign.
    IsCube "is_cube", Gene, [Flag], (a) => roots::cube_root(a.wrapping_abs()).map(|root| (root.pow(3) == a.abs()).into());
    /// Beatty's sequence: `n` times the square root of `d`, rounded down.
    Beatty "beatty", Gene, [Parametric], (n, d) => roots::beatty(n, d);
    /// Wythoff's lower sequence: `n` times the golden ratio, rounded down.
    Wythoff "wythoff", Gene, [Rises], (n) => roots::beatty(n, 5).map(|root| (root + n) / 2);
    /// Term `k` of the continued fraction of the square root of `d`.
    PartialQuotient "partial_quotient", Gene, [Parametric], (k, d) => roots::partial_quotient(k, d);

    /// 1 + 2 + ... + `n`.
    Triangular "triangular", Gene, [Rises], (n) => n.checked_add(1).and_then(|next| n.checked_mul(next)).map(|twice| twice / 2);
    /// The greatest `k` whose triangular number is at most `n`.
    TriangularRoot "triangular_root", Gene, [], (n) => roots::triangular_root(n);
    /// 1 * 2 * ... * `n`.
    Factorial "factorial", Gene, [Rises], (n) => counting::factorial(n);
    /// The ways to choose `k` of `n` things; 0 unless `k` is in 0..=`n`.
    Binomial "binomial", Gene, [], (n, k) => counting::binomial(n, k);
    /// The ways to line up `k` of `n` things.
    Permutations "permutations", Gene, [], (n, k) => counting::permutations(n, k);
    /// 0, 1, 1, 2, 3, 5, ...
    Fibonacci "fibonacci", Gene, [Rises], (n) => counting::fibonacci(n);
    /// 2, 1, 3, 4, 7, 11, ...
    Lucas "lucas", Gene, [Rises], (n) => counting::lucas(n);
    /// 1, 1, 2, 5, 14, 42, ...
    Catalan "catalan", Gene, [Rises], (n) => counting::catalan(n);
    /// The ways to part `n` things into `k` sets.
    Stirling2 "stirling2", Gene, [], (n, k) => counting::stirling2(n, k);
    /// The orders of `n` things that rise `k` times.
    Eulerian "eulerian", Gene, [], (n, k) => counting::eulerian(n, k);
    /// Stern's diatomic sequence: 0, 1, 1, 2, 1, 3, 2, 3, ...
    Fusc "fusc", Gene, [], (n) => counting::fusc(n);
    /// Its greedy sum of Fibonacci numbers, with one bit for each of 1, 2, 3, 5, ...
    Zeckendorf "zeckendorf", Gene, [], (n) => counting::zeckendorf(n);

    /// The greatest common divisor, which is never negative.
    Gcd "gcd", Gene, [Commutes], (a, b) => primes::gcd(a, b);
    /// The least common multiple, which is never negative.
    Lcm "lcm", Gene, [Commutes], (a, b) => primes::lcm(a, b);
    /// Whether it is a prime.
    IsPrime "is_prime", Gene, [Flag Factors], (n) => Some(primes::is_prime(n).into());
    /// The `n`-th prime; 1 for 0.
    Prime "prime", Gene, [Rises], (n) => primes::nth(n);
    /// The `n`-th composite number; 1 for 0.
    Composite "composite", Gene, [Rises], (n) => primes::nth_composite(n);
    /// How many primes are at most `n`.
    PrimePi "prime_pi", Gene, [], (n) => primes::count(n);
    /// The least prime above `n`.
    NextPrime "next_prime", Gene, [Factors], (n) => primes::next(n);
    /// The greatest prime below `n`.
    PreviousPrime "previous_prime", Gene, [Factors], (n) => primes::previous(n);
    /// How many divisors it has; 0 for 0.
    DivisorCount "divisor_count", Gene, [Factors], (n) => primes::product(n, |_, e| Some(e + 1));
    /// The sum of its divisors; 0 for 0.
    DivisorSum "divisor_sum", Gene, [Factors], (n) => primes::product(n, primes::geometric_sum);
    /// Euler's function: how many of 1..=`n` have no factor in common with `n`.
    Totient "totient", Gene, [Factors], (n) => primes::product(n, |p, e| Some(p.pow(e as u32 - 1) * (p - 1)));
    /// The function of Möbius; 0 for 0.
    Moebius "moebius", Gene, [Factors], (n) => primes::product(n, |_, e| Some(-i32::from(e == 1)));
    /// The product of its distinct primes; 0 for 0.
    Radical "radical", Gene, [Factors], (n) => primes::product(n, |p, _| Some(p));
    /// What is left of it without its greatest square divisor; 0 for 0.
    SquarefreePart "squarefree_part", Gene, [Factors], (n) => primes::product(n, |p, e| Some(p.pow(e as u32 % 2)));
    /// Carmichael's function: the least exponent that takes every unit modulo `n` to 1; 0 for 0.
    Carmichael "carmichael", Gene, [Factors], (n) => primes::carmichael(n);
    /// The least exponent from 1 that takes `b` to 1 modulo `n`; 0 if none does.
    MultiplicativeOrder "multiplicative_order", Gene, [Parametric Factors], (n, b) => primes::order(n, b);
    /// How many distinct primes divide it; 0 for 0.
    Omega "omega", Gene, [Factors], (n) => primes::sum(n, |_, _| 1);
    /// How many primes it is a product of, with repeats; 0 for 0.
    BigOmega "big_omega", Gene, [Factors], (n) => primes::sum(n, |_, e| e);
    /// The sum of its prime factors, with repeats; 0 for 0.
    FactorSum "factor_sum", Gene, [Factors], (n) => primes::sum(n, |p, e| p * e);
    /// Its least prime factor; 0 for 0 and 1 for 1.
    LeastFactor "least_factor", Gene, [Factors], (n) => (n >= 0).then(|| primes::least_factor(n));
    /// Its greatest prime factor; 0 for 0 and 1 for 1.
    GreatestFactor "greatest_factor", Gene, [Factors], (n) => (n >= 0).then(|| primes::powers(n).last().map_or(n, |(p, _)| p));
    /// The ways to write it as `x*x + y*y`, with signs and order.
    TwoSquares "two_squares", Gene, [Factors], (n) => primes::two_squares(n);
    /// How often `b` divides `n`.
    Valuation "valuation", Gene, [Parametric], (n, b) => primes::valuation(n, b);
    /// Kronecker's symbol (`d` / `n`), for `n` from 1.
    Kronecker "kronecker", Gene, [Parametric], (n, d) => primes::kronecker(d, n);

    /// The sum of its digits in base `b`.
    DigitSum "digit_sum", Gene, [Parametric], (n, b) => digits::sum(n, b);
    /// The product of its digits in base `b`; 0 for 0.
    DigitProduct "digit_product", Gene, [Parametric], (n, b) => digits::fold(n, b, 1, |product, digit| Some(product * digit));
    /// How many digits it has in base `b`; 1 for 0.
    DigitCount "digit_count", Gene, [Parametric], (n, b) => digits::count(n, b);
    /// How many different digits it has in base `b`, up to 31.
    DistinctDigits "distinct_digits", Gene, [Parametric], (n, b) => digits::distinct(n, b);
    /// Its first digit in base `b`.
    LeadingDigit "leading_digit", Gene, [Parametric], (n, b) => digits::fold(n, b, 0, |_, digit| Some(digit));
    /// Its largest digit in base `b`.
    LargestDigit "largest_digit", Gene, [Parametric], (n, b) => digits::fold(n, b, 0, |most, digit| Some(most.max(digit)));
    /// Its smallest digit in base `b`.
    SmallestDigit "smallest_digit", Gene, [Parametric], (n, b) => digits::fold(n, b, b, |least, digit| Some(least.min(digit)));
    /// Its digits in base `b`, up to 31, in descending order.
    SortDigits "sort_digits", Gene, [Parametric], (n, b) => digits::sorted(n, b);
    /// Its digits in base `b`, read backward.
    Reverse "reverse", Gene, [Parametric], (n, b) => digits::reverse(n, b);
    /// How often the digit `d` occurs in it, in base `b`.
    Occurrences "occurrences", Gene, [Parametric], (n, d, b) => digits::fold(n, b, 0, |count, digit| Some(count + i32::from(digit == d)));
    /// How often two neighbouring digits of it make the number `w`, in base `b`.
    BlockCount "block_count", Gene, [Parametric], (n, w, b) => digits::blocks(n, w, b);
    /// How many runs of equal digits it has in base `b`; 0 for 0.
    DigitRuns "digit_runs", Gene, [Parametric], (n, b) => digits::runs(n, b);
    /// Its digits in base `b`, read in base `c`.
    Rebase "rebase", Gene, [Parametric], (n, b, c) => digits::rebase(n, b, c);
    /// The decimal digits of `a`, and then those of `b`.
    Concat "concat", Gene, [], (a, b) => digits::concatenation(a, b);

    /// Shifted left by 0 to 31 bits.
    Shl "shl" "<<", Gene, [Parametric], (a, k) => bits::places(k).map(|k| a << k);
    /// Shifted right by 0 to 31 bits, with copies of the sign coming in.
    Sar "sar" ">>", Gene, [Parametric], (a, k) => bits::places(k).map(|k| a >> k);
    /// Shifted right by 0 to 31 bits, with zeros coming in.
    Shr "shr", Gene, [Parametric], (a, k) => bits::places(k).map(|k| (a as u32 >> k) as i32);
    /// Its lowest 0 to 31 bits.
    LowBits "low_bits", Gene, [Parametric], (a, k) => bits::places(k).map(|k| a & !(-1 << k));
    /// Rotated left by 0 to 31 bits.
    Rotl "rotl", Gene, [Parametric], (a, k) => bits::places(k).map(|k| a.rotate_left(k));
    /// Whether `a` is less than `b`, with both read as unsigned.
    UnsignedLess "unsigned_less", Gene, [Flag], (a, b) => Some(((a as u32) < b as u32).into());
    /// The quotient, with both read as unsigned.
    UnsignedDiv "unsigned_div", Gene, [], (a, b) => (a as u32).checked_div(b as u32).map(|q| q as i32);
    /// The remainder, with both read as unsigned.
    UnsignedRem "unsigned_rem", Gene, [], (a, b) => (a as u32).checked_rem(b as u32).map(|r| r as i32);
    /// The high 32 bits of the signed product.
    MulHigh "mul_high", Gene, [Commutes], (a, b) => Some(((i64::from(a) * i64::from(b)) >> 32) as i32);
    /// The high 32 bits of the unsigned product.
    UnsignedMulHigh "unsigned_mul_high", Gene, [Commutes], (a, b) => Some(((u64::from(a as u32) * u64::from(b as u32)) >> 32) as i32);
    /// How many of its 32 bits are ones.
    Popcount "popcount", Gene, [], (a) => Some(a.count_ones() as i32);
    /// How many bits it has up to its highest one; 0 for 0, and 32 if negative.
    BitLength "bit_length", Gene, [], (a) => Some(32 - a.leading_zeros() as i32);
    /// How many zeros come before its lowest one; 32 for 0.
    TrailingZeros "trailing_zeros", Gene, [], (a) => Some(a.trailing_zeros() as i32);
    /// Its highest one alone; 0 for 0.
    HighestBit "highest_bit", Gene, [], (a) => Some((a as u32).checked_ilog2().map_or(0, |place| 1 << place));
    /// Its 32 bits in the opposite order.
    BitReverse "bit_reverse", Gene, [], (a) => Some(a.reverse_bits());
}

impl Operator {
    /// The name in a prior and in a formula. In Forth a gene's is the same in capitals.
    pub const fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    /// Its sign in a formula and in Python, and for a word also in C and Rust. Without one it is called by its name.
    pub(crate) fn sign(self) -> Option<&'static str> {
        ROWS[self as usize].sign.first().copied()
    }

    pub fn from_name(name: &str) -> Option<Operator> {
        Operator::ALL.iter().copied().find(|operator| operator.name().eq_ignore_ascii_case(name))
    }

    #[inline]
    pub const fn arity(self) -> usize {
        ROWS[self as usize].arity
    }

    #[inline]
    pub const fn origin(self) -> Origin {
        ROWS[self as usize].origin
    }

    pub fn is_gene(self) -> bool {
        self.origin() == Origin::Gene
    }

    #[inline]
    pub fn obeys(self, law: Law) -> bool {
        ROWS[self as usize].laws.contains(&law)
    }

    /// The operator that is this word, if the word computes one value.
    pub fn of_word(word: Word) -> Option<Operator> {
        Operator::ALL.iter().copied().find(|operator| operator.origin() == Origin::Word(word))
    }
}
