\ The built-in library of genes, in the paper's words.
\
\ A comment ( a b -- c ) shows the stack before and after, with its top on the right. Inside a definition, the
\ comment after a line shows the stack at its end. IF jumps when the top is not zero. A loop that may run no round at
\ all starts with a GOTO to its test.
\
\ A gene is right on all the operands that its comment allows, as long as the result fits a cell. A name with a
\ hyphen is a shorter variant, which may be slower and may overflow sooner:
\
\   -PLAIN, -SLOW, -SMALL   takes what the gene takes
\   -BY-POSITIVE            takes a last operand from 1
\   -NATURAL                takes operands from 0
\   -POSITIVE               takes operands from 1
\   -BRIEF                  takes operands from 2
\
\ A name that starts with an underscore is a part of other definitions, and no gene.

\ ---- Quotients, powers and roots

\ -1, 0 or 1.
: SIGN ( a -- sign ) DUP 0> SWAP 0< - ;

\ The quotient, rounded down.
: FLOOR_DIV ( a b -- quotient )
  SWAP OVER /% ROT  ( quotient rest b )
  0> IF 2 NEG 0< - ;
: FLOOR_DIV-BY-POSITIVE /% 0< - ;
: FLOOR_DIV-NATURAL / ;

\ The remainder, with the sign of the divisor.
: MOD ( a b -- rest )
  SWAP OVER %  ( b rest )
  OVER OVER XOR 0< 2PICK * + SWAP % ;
: MOD-SMALL SWAP OVER % OVER + SWAP % ;
: MOD-NATURAL % ;

\ a to the power b, for b from 0.
: POW ( a b -- power )
  CONST 1 -ROT                         ( power a b )
  CONST 2 /% 0= IF 5 ROT 2PICK * -ROT  \ an odd b multiplies a in
  SWAP DUP * SWAP DUP IF -16           \ a is squared as b is halved
  DROP DROP ;
: POW-SLOW CONST 1 GOTO 5 -- ROT 2PICK * -ROT DUP IF -7 DROP DROP ;

\ a to the power b, modulo m, for a and b from 0 and m up to 46340.
: POW_MOD ( a b m -- rest )
  CONST 1 ROT 3ROLL  ( m power b a )
  3PICK % SWAP CONST 2 /% 0= IF 7 ROT 2PICK * 3PICK % -ROT
  SWAP DUP * OVER IF -20
  DROP DROP SWAP % ;
: POW_MOD-SLOW SWAP CONST 1 GOTO 5 -- SWAP 3PICK * 2PICK % SWAP DUP IF -9 DROP -ROT DROP DROP ;

\ The square root, rounded down.
: ISQRT ( n -- root )
  DUP DUP GOTO 14                  ( n root step )
  OVER OVER / OVER - -- CONST 2 /  \ Newton's step, which is 0 only at the root
  SWAP OVER + SWAP IF -14
  SWAP DROP ;
: ISQRT-SLOW CONST -1 ++ OVER OVER ++ / OVER > IF -8 SWAP DROP ;

\ The cube root of a number from 0, rounded down.
: ICBRT ( n -- root ) CONST -1 ++ OVER OVER ++ DUP * / OVER > IF -10 SWAP DROP ;

\ The logarithm to base b, rounded down.
: ILOG ( n b -- log )
  CONST -1 ROT  ( b log n )
  2PICK / SWAP ++ SWAP DUP IF -7
  DROP SWAP DROP ;

\ Whether it is a perfect square.
: IS_SQUARE ( a -- flag ) DUP DUP 0> * ISQRT DUP * = ;
: IS_SQUARE-SLOW CONST -1 ++ OVER OVER DUP * > IF -7 DUP * = ;

\ Whether it is a perfect cube, of either sign.
: IS_CUBE ( a -- flag ) DUP 0> IF 2 NEG DUP ICBRT DUP DUP * * = ;

\ Beatty's sequence: n times the square root of d, rounded down, while n*n*d fits a cell.
: BEATTY ( n d -- term ) OVER * * ISQRT ;
: BEATTY-SLOW OVER * * ISQRT-SLOW ;

\ Wythoff's lower sequence: n times the golden ratio, rounded down, for n up to 20724.
: WYTHOFF ( n -- term ) DUP CONST 5 BEATTY + CONST 2 / ;
: WYTHOFF-SLOW DUP CONST 5 BEATTY-SLOW + CONST 2 / ;

\ Term k of the continued fraction of the square root of d, which is no square, for k from 0 to 200.
: PARTIAL_QUOTIENT ( k d -- term )
  DUP ISQRT ROT CONST 0 CONST 1 GOTO 20  ( d root k m q )
  3PICK 2PICK + OVER / OVER * ROT -      \ what is left is the root plus m, over q
  4PICK OVER DUP * - ROT /
  ROT -- -ROT 2PICK IF -21
  SWAP 3ROLL + SWAP / -ROT DROP DROP ;

\ ---- Counting

\ 1 + 2 + ... + n, for n up to 46340.
: TRIANGULAR ( n -- sum ) DUP ++ * CONST 2 / ;

\ The greatest k whose triangular number is at most n, for n below 2^28.
: TRIANGULAR_ROOT ( n -- k ) CONST 8 * ++ ISQRT -- CONST 2 / ;
: TRIANGULAR_ROOT-SLOW CONST -1 ++ SWAP OVER - SWAP OVER OVER > IF -9 SWAP DROP ;

\ 1 * 2 * ... * n.
: FACTORIAL ( n -- product )
  CONST 1 GOTO 5  ( n product )
  OVER -- -ROT * OVER IF -6
  + ;
: FACTORIAL-POSITIVE CONST 1 OVER -- -ROT * OVER IF -6 + ;

\ The ways to choose k of n things; 0 unless k is from 0 to n.
: BINOMIAL ( n k -- ways )
  OVER OVER - OVER OVER < IF 2 SWAP DROP  \ the smaller of k and n-k
  DUP 0< 0= CONST 0 GOTO 18               ( n k ways j )
  ++ SWAP OVER /% 4PICK 3PICK - ++        ( n k j quotient rest n-j+1 )
  ROT OVER * -ROT * 2PICK / + SWAP        \ dividing first keeps it in a cell
  2PICK OVER > IF -21
  DROP -ROT DROP DROP ;
: BINOMIAL-NATURAL
  CONST 1 CONST 0 GOTO 11 3PICK OVER - ROT * OVER ++ / SWAP ++ 2PICK OVER > IF -14 DROP -ROT DROP DROP ;

\ The ways to line up k of n things.
: PERMUTATIONS ( n k -- ways )
  OVER OVER < 0= GOTO 8  ( n k ways )
  2PICK * ROT -- ROT -- ROT OVER OVER * IF -11
  -ROT DROP DROP ;
: PERMUTATIONS-SLOW CONST 1 GOTO 7 -- OVER OVER - 3ROLL * -ROT DUP IF -9 DROP DROP ;

\ Goes n terms on in a sequence where each is the sum of the two before.
: _SUMS ( n term before -- term ) GOTO 6 -- -ROT OVER + SWAP ROT DUP IF -8 DROP DROP ;

\ Fibonacci's numbers: 0, 1, 1, 2, 3, 5, ...
: FIBONACCI ( n -- term ) CONST 0 CONST 1 _SUMS ;

\ The numbers of Lucas: 2, 1, 3, 4, 7, 11, ...
: LUCAS ( n -- term ) CONST 2 CONST -1 _SUMS ;

\ Catalan's numbers: 1, 1, 2, 5, 14, 42, ...
: CATALAN ( n -- term )
  ++ CONST 1 DUP GOTO 19                 ( n+1 term j )
  ++ OVER CONST 3 * OVER /% 0> OVER + +  ( n+1 term j 6*term/j )
  ROT CONST 4 * SWAP - SWAP 2PICK OVER > IF -22
  DROP SWAP DROP ;

\ The sum of binomial(m, j) * (k - j)^n for j from 0 to k, with alternating signs. It may wrap on the way.
: _EXCLUSION ( m n k -- sum )
  CONST 0 DUP  ( m n j k-j sum )
  4PICK 3PICK BINOMIAL 4PICK 3PICK SWAP POW * SWAP -
  ROT -- ROT ++ ROT 2PICK 0< 0= IF -19
  -ROT DROP DROP -ROT DROP DROP ;

\ Stirling's second kind: the ways to part n things into k sets, for n up to 30, while k! times that fits a cell.
: STIRLING2 ( n k -- ways ) DUP FACTORIAL OVER 3ROLL 3ROLL _EXCLUSION SWAP / ;

\ Eulerian numbers: the orders of n things that rise k times, for n from 1 to 30 and k up to 30.
: EULERIAN ( n k -- orders ) OVER ++ -ROT ++ _EXCLUSION ;

\ Stern's diatomic sequence: 0, 1, 1, 2, 1, 3, 2, 3, ...
: FUSC ( n -- term )
  CONST 1 CONST 0 ROT                      ( a b n )
  CONST 2 /% IF 7 ROT 2PICK + -ROT GOTO 5  \ an even n adds b to a,
  SWAP 2PICK + SWAP DUP IF -17             \ and an odd one a to b
  DROP SWAP DROP ;

\ Zeckendorf's sum of Fibonacci numbers, with one bit for each of 1, 2, 3, 5, ..., for n up to 2000000.
: ZECKENDORF ( n -- bits )
  CONST 1 DUP OVER + SWAP 2PICK 2PICK < 0= IF -8  \ up to the first number above n
  CONST 0                                         ( n above number bits )
  DUP + 3PICK 2PICK < IF 8 ++ 3ROLL 2PICK - 3ROLL 3ROLL 3ROLL
  -ROT SWAP OVER - ROT 2PICK -- IF -22
  -ROT DROP DROP SWAP DROP ;

\ ---- Divisors and primes

\ Euclid's algorithm, for a second operand that is not 0, and for any. The result may be negative.
: _EUCLID ( a b -- divisor ) SWAP OVER % DUP IF -5 DROP ;
: _EUCLID_OR_0 ( a b -- divisor ) GOTO 4 SWAP OVER % DUP IF -5 DROP ;

\ The greatest common divisor, which is never negative.
: GCD ( a b -- divisor ) _EUCLID_OR_0 DUP 0> IF 2 NEG ;
: GCD-NATURAL _EUCLID_OR_0 ;
: GCD-POSITIVE _EUCLID ;

\ The least common multiple, which is never negative.
: LCM ( a b -- multiple ) OVER OVER _EUCLID_OR_0 DUP 0= + / * DUP 0> IF 2 NEG ;
: LCM-POSITIVE OVER OVER _EUCLID / * ;

\ Trial division: the first d from 2 that divides n, or that has reached its square root.
: _TRIAL ( n -- n d ) CONST 1 ++ OVER OVER /% 0> * OVER > IF -9 ;

\ The least prime factor. The second way tries every d up to it, and never ends for 1.
: _FACTOR ( n -- n p ) _TRIAL OVER OVER % 0= IF 3 DROP DUP ;
: _FACTOR_SLOWLY ( n -- n p ) CONST 1 ++ OVER OVER % IF -5 ;

\ Whether a number from 2 is composite.
: _IS_COMPOSITE ( n -- n flag ) CONST 1 ++ OVER OVER /% 0> * OVER < 0= IF -10 OVER OVER / > 0= ;

\ The same for an odd number from 3, in half of the time.
: _IS_ODD_COMPOSITE ( n -- n flag ) CONST 1 ++ ++ OVER OVER /% 0> * OVER < 0= IF -11 OVER OVER / > 0= ;

\ The least prime above a number from 0, by way of the odd numbers.
: _NEXT ( n -- prime ) DUP CONST 1 > IF 6 DROP CONST 2 GOTO 10 -- CONST 1 OR ++ ++ _IS_ODD_COMPOSITE IF -4 ;

\ Whether it is a prime.
: IS_PRIME ( a -- flag ) DUP CONST 2 > OVER AND IF 6 CONST 2 = GOTO 5 _IS_ODD_COMPOSITE 0= SWAP DROP ;
: IS_PRIME-PLAIN _TRIAL /% 0> OVER -- 0= + * 0> ;
: IS_PRIME-NATURAL CONST 1 ++ OVER OVER % 2PICK -- * IF -8 = ;
: IS_PRIME-BRIEF _FACTOR_SLOWLY = ;

\ The n-th prime, for n up to 1000; 1 for 0.
: PRIME ( n -- prime ) CONST 1 GOTO 5 _NEXT SWAP -- SWAP OVER IF -6 + ;
: PRIME-PLAIN
  CONST 1 GOTO 8  ( n prime )
  ++ _IS_COMPOSITE IF -3
  SWAP -- SWAP OVER IF -9
  + ;
: PRIME-SLOW NEG CONST 1 GOTO 8 ++ _FACTOR_SLOWLY OVER = ROT + SWAP OVER IF -9 + ;
: PRIME-POSITIVE NEG CONST 1 ++ _FACTOR_SLOWLY OVER = ROT + SWAP OVER IF -9 + ;

\ The n-th composite number, for n up to 1000; 1 for 0.
: COMPOSITE ( n -- composite ) CONST 1 GOTO 9 ++ _IS_COMPOSITE 0= IF -4 SWAP -- SWAP OVER IF -10 + ;

\ How many primes are at most n, for n from 0 to 7919.
: PRIME_PI ( n -- count ) CONST 0 GOTO 7 OVER IS_PRIME + SWAP -- SWAP OVER IF -8 + ;
: PRIME_PI-PLAIN CONST 0 GOTO 7 OVER IS_PRIME-PLAIN + SWAP -- SWAP OVER IF -8 + ;
: PRIME_PI-SLOW CONST 0 GOTO 7 OVER IS_PRIME-NATURAL + SWAP -- SWAP OVER IF -8 + ;

\ The least prime above n, for n from 0.
: NEXT_PRIME ( n -- prime ) _NEXT ;
: NEXT_PRIME-PLAIN DUP 0= + ++ _IS_COMPOSITE IF -3 ;
: NEXT_PRIME-POSITIVE ++ _FACTOR_SLOWLY OVER - IF -5 ;

\ The greatest prime below n.
: PREVIOUS_PRIME ( n -- prime ) -- _IS_COMPOSITE IF -3 ;
: PREVIOUS_PRIME-SLOW -- _FACTOR_SLOWLY OVER - IF -5 ;

\ How many divisors it has; 0 for 0.
: DIVISOR_COUNT ( n -- count )
  CONST 0 DUP                  ( n count d )
  ++ 2PICK OVER /% IF 8        ( n count d n/d )
  OVER OVER < ++ 3ROLL + -ROT  \ d counts, and n/d if that is another
  -- OVER > IF -17
  DROP SWAP 0= - ;
: DIVISOR_COUNT-SLOW CONST 0 OVER GOTO 9 2PICK OVER % 0= ROT + SWAP -- DUP IF -10 DROP SWAP DROP ;
: DIVISOR_COUNT-POSITIVE CONST 0 OVER 2PICK OVER % 0= ROT + SWAP -- DUP IF -10 DROP SWAP DROP ;

\ The sum of its divisors; 0 for 0.
: DIVISOR_SUM ( n -- sum )
  CONST 0 DUP             ( n sum d )
  ++ 2PICK OVER /% IF 11  ( n sum d n/d )
  OVER OVER < OVER * 2PICK + 3ROLL + -ROT
  -- OVER > IF -20
  DROP SWAP 0= - ;
: DIVISOR_SUM-SLOW CONST 0 OVER GOTO 11 2PICK OVER % 0= OVER * ROT + SWAP -- DUP IF -12 DROP SWAP DROP ;
: DIVISOR_SUM-POSITIVE CONST 0 OVER 2PICK OVER % 0= OVER * ROT + SWAP -- DUP IF -12 DROP SWAP DROP ;

\ Divides a prime out once, and says whether that was its last time. The genes below do so until 1 is left.
: _DIVIDE ( n p -- n/p p last ) SWAP OVER / SWAP OVER OVER % 0> ;
: _DIVIDE_AND_DROP ( n p -- n/p last ) SWAP OVER / DUP ROT % 0> ;

\ Euler's function: how many of 1 to n have no factor in common with n.
: TOTIENT ( n -- count ) DUP 0> GOTO 6 _FACTOR _DIVIDE - ROT * SWAP DUP -- 0> IF -10 DROP ;
: TOTIENT-SLOW CONST 0 OVER GOTO 10 2PICK OVER _EUCLID -- 0= ROT + SWAP -- DUP IF -11 DROP SWAP DROP ;

\ The function of Moebius: 0 if a square divides n, else -1 to the power of its number of primes.
: MOEBIUS ( n -- sign ) DUP 0> GOTO 6 _FACTOR _DIVIDE_AND_DROP ROT * NEG SWAP DUP -- 0> IF -10 DROP ;
: MOEBIUS-SLOW DUP 0> GOTO 6 _FACTOR_SLOWLY _DIVIDE_AND_DROP ROT * NEG SWAP DUP -- 0> IF -10 DROP ;

\ The product of its distinct primes; 0 for 0.
: RADICAL ( n -- product ) DUP 0> GOTO 9 _FACTOR _DIVIDE SWAP -- * ++ ROT * SWAP DUP -- 0> IF -13 DROP ;
: RADICAL-SLOW DUP 0> GOTO 9 _FACTOR_SLOWLY _DIVIDE SWAP -- * ++ ROT * SWAP DUP -- 0> IF -13 DROP ;

\ What is left of it without its greatest square divisor; 0 for 0.
: SQUAREFREE_PART ( n -- part )
  DUP 0> SWAP GOTO 16          ( part n )
  _FACTOR SWAP OVER / -ROT     ( n/p part p )
  OVER OVER % IF 4 / GOTO 2 *  \ a prime comes in, or goes out again
  SWAP DUP -- 0> IF -19 DROP ;

\ Carmichael's function: the least exponent that takes every unit modulo n to 1; 0 for 0.
: CARMICHAEL ( n -- exponent )
  DUP 0> SWAP GOTO 29                                    ( exponent n )
  _FACTOR CONST 1 -ROT ROT OVER * -ROT _DIVIDE 0= IF -7  ( exponent p^e n p )
  2PICK SWAP / 2PICK SWAP - ROT CONST 8 % 0= ++ /        \ the totient of p^e, or half of it from 8 on
  ROT LCM-POSITIVE SWAP DUP -- 0> IF -32 DROP ;

\ The least exponent from 1 that takes b to 1 modulo n, or 0 if none does, for b from 0 and n from 1 to 46340.
: MULTIPLICATIVE_ORDER ( n b -- exponent )
  OVER % OVER OVER _EUCLID_OR_0 -- 0= DUP 0= IF 17
  OVER GOTO 8  ( n b exponent power )
  SWAP ++ SWAP 2PICK * 3PICK % DUP -- 0> IF -11
  DROP -ROT DROP DROP ;

\ How many distinct primes divide it; 0 for 0.
: OMEGA ( n -- count ) CONST 0 GOTO 5 _FACTOR _DIVIDE_AND_DROP ROT + SWAP DUP -- 0> IF -9 DROP ;
: OMEGA-SLOW CONST 0 GOTO 5 _FACTOR_SLOWLY _DIVIDE_AND_DROP ROT + SWAP DUP -- 0> IF -9 DROP ;

\ How many primes it is a product of, with repeats; 0 for 0.
: BIG_OMEGA ( n -- count ) CONST 0 GOTO 5 _FACTOR / SWAP ++ SWAP DUP -- 0> IF -9 DROP ;
: BIG_OMEGA-SLOW CONST 0 GOTO 5 _FACTOR_SLOWLY / SWAP ++ SWAP DUP -- 0> IF -9 DROP ;

\ The sum of its prime factors, with repeats; 0 for 0.
: FACTOR_SUM ( n -- sum ) CONST 0 GOTO 7 _FACTOR SWAP OVER / -ROT + SWAP DUP -- 0> IF -11 DROP ;
: FACTOR_SUM-SLOW CONST 0 GOTO 7 _FACTOR_SLOWLY SWAP OVER / -ROT + SWAP DUP -- 0> IF -11 DROP ;

\ Its least prime factor; 0 for 0 and 1 for 1.
: LEAST_FACTOR ( n -- prime ) _TRIAL OVER OVER % 2PICK 0= + IF 2 SWAP DROP ;
: LEAST_FACTOR-BRIEF _FACTOR_SLOWLY SWAP DROP ;

\ Its greatest prime factor; 0 for 0 and 1 for 1.
: GREATEST_FACTOR ( n -- prime ) CONST 1 / _FACTOR OVER OVER > IF -6 DROP ;
: GREATEST_FACTOR-BRIEF CONST 1 / _FACTOR_SLOWLY OVER OVER > IF -6 DROP ;

\ The ways to write it as x*x + y*y, with signs and order, for n from 0 to below 2^28.
: TWO_SQUARES ( n -- ways )
  DUP 0= CONST 0 2PICK ISQRT GOTO 29               ( n ways y x )
  3PICK OVER DUP * - 2PICK DUP * - DUP 0> 0= IF 7  \ y rises to the circle,
  DROP SWAP ++ SWAP GOTO -19
  0= CONST 4 * 3ROLL + -ROT -- DUP IF -30          \ and x falls
  DROP DROP SWAP DROP ;

\ How often b divides a, which is not 0.
: VALUATION ( a b -- count )
  SWAP CONST -1 -ROT  ( count b a )
  ROT ++ -ROT OVER /% 0= IF -7
  DROP DROP ;

\ Kronecker's symbol (d/n), for n from 1.
: KRONECKER ( n d -- sign )
  CONST 1 SWAP ROT GOTO 22                            ( sign d n )
  CONST 2 / OVER DUP * CONST 8 AND CONST -4 / ++      \ each 2 in n gives -1 if d is 3 or 5 modulo 8,
  2PICK CONST 1 AND *                                 \ and 0 if d is even
  3ROLL * -ROT
  DUP CONST 1 AND 0= IF -27
  SWAP OVER MOD DUP 0= IF 16                          \ d and n change places,
  DUP DUP DUP NEG AND / 2PICK AND CONST 2 AND NEG ++  \ with the sign of quadratic reciprocity
  GOTO -31
  DROP -- 0= * ;

\ ---- Bits

\ Shifted left by 0 to 31 bits.
: SHL ( a k -- shifted ) GOTO 6 -- SWAP DUP + SWAP DUP IF -7 DROP ;

\ Half, rounded down.
: _HALF ( a -- half ) CONST 2 /% 0< - ;

\ Shifted right by 0 to 31 bits, with copies of the sign coming in.
: SAR ( a k -- shifted ) GOTO 5 -- SWAP _HALF SWAP DUP IF -6 DROP ;
: SAR-NATURAL GOTO 7 -- SWAP CONST 2 / SWAP DUP IF -8 DROP ;

\ Shifted right by 0 to 31 bits, with zeros coming in.
: SHR ( a k -- shifted ) OVER 0< OVER CONST 31 SWAP - SHL DUP + ROT ROT SAR + ;
: SHR-NATURAL SAR-NATURAL ;

\ Its lowest 0 to 31 bits.
: LOW_BITS ( a k -- bits ) CONST 1 SWAP SHL -- AND ;

\ Rotated left by 0 to 31 bits.
: ROTL ( a k -- rotated ) GOTO 9 -- SWAP DUP 0< OVER + + SWAP DUP IF -10 DROP ;

\ Whether a is less than b, with both read as unsigned.
: UNSIGNED_LESS ( a b -- flag ) OVER OVER < -ROT XOR 0< XOR ;
: UNSIGNED_LESS-NATURAL < ;

\ The quotient, with both read as unsigned.
: UNSIGNED_DIV ( a b -- quotient )
  OVER _HALF CONST -128 DUP * DUP * CONST 8 * -- AND  \ half of a, without the sign bit
  OVER / OVER 0> * DUP +                              \ the quotient, or one too few
  ROT 2PICK 2PICK * - ROT UNSIGNED_LESS - ++ ;
: UNSIGNED_DIV-NATURAL / ;

\ The remainder, with both read as unsigned.
: UNSIGNED_REM ( a b -- rest ) OVER OVER UNSIGNED_DIV * - ;
: UNSIGNED_REM-NATURAL % ;

\ The high 32 bits of the product of a signed a and an unsigned b.
: _MIXED_HIGH ( a b -- a b high )
  CONST 1 CONST 0                  ( a b bit high )
  2PICK 2PICK AND 0= -- 4PICK AND  \ a if b has the bit, else 0
  OVER OVER XOR _HALF -ROT AND +   \ the mean of that and high, which cannot overflow
  SWAP DUP + SWAP OVER IF -20
  + ;

\ The high 32 bits of the signed product.
: MUL_HIGH ( a b -- high ) _MIXED_HIGH -ROT 0< * - ;

\ The high 32 bits of the unsigned product.
: UNSIGNED_MUL_HIGH ( a b -- high ) _MIXED_HIGH ROT 0< ROT * + ;

\ How many of its 32 bits are ones.
: POPCOUNT ( a -- count ) CONST 0 OVER 0< + SWAP DUP + SWAP OVER IF -9 + ;
: POPCOUNT-NATURAL CONST 0 SWAP CONST 2 /% ROT + OVER IF -8 + ;

\ How many bits it has up to its highest one; 0 for 0, and 32 if negative.
: BIT_LENGTH ( a -- count ) NOT CONST 32 GOTO 5 DUP + SWAP -- SWAP DUP 0< IF -8 DROP ;

\ How many zeros come before its lowest one; 32 for 0.
: TRAILING_ZEROS ( a -- count ) CONST 32 GOTO 5 DUP + SWAP -- SWAP DUP IF -7 DROP ;
: TRAILING_ZEROS-POSITIVE CONST 32 -- SWAP DUP + SWAP OVER IF -7 + ;

\ Its highest one alone; 0 for 0.
: HIGHEST_BIT ( a -- bit ) DUP AND DUP -- OVER OVER AND IF -7 DROP ;

\ Its 32 bits in the opposite order.
: BIT_REVERSE ( a -- reversed )
  CONST 0 SWAP CONST 1  ( reversed a bit )
  OVER 0< OVER * 3ROLL + ROT DUP + ROT DUP + DUP IF -14
  DROP DROP ;

\ ---- Digits, of a number from 0 in a base from 2

\ The sum of its digits in base b.
: DIGIT_SUM ( n b -- sum )
  CONST 0 ROT  ( b sum n )
  2PICK /% ROT + SWAP DUP IF -7
  DROP SWAP DROP ;

\ The product of its digits in base b; 0 for 0.
: DIGIT_PRODUCT ( n b -- product ) CONST 1 ROT 2PICK /% ROT * SWAP DUP IF -7 DROP SWAP DROP ;

\ How many digits it has in base b; 1 for 0.
: DIGIT_COUNT ( n b -- count ) CONST 0 ROT 2PICK / SWAP ++ SWAP DUP IF -7 DROP SWAP DROP ;

\ How many different digits it has in base b, for b up to 31.
: DISTINCT_DIGITS ( n b -- count )
  CONST 0 ROT  ( b set n )
  2PICK /% CONST 1 SWAP SHL ROT OR SWAP DUP IF -11
  DROP SWAP DROP POPCOUNT-NATURAL ;

\ Its first digit in base b.
: LEADING_DIGIT ( n b -- digit ) SWAP DUP DROP OVER /% OVER IF -5 -ROT DROP DROP ;

\ Its largest digit in base b.
: LARGEST_DIGIT ( n b -- digit ) CONST 0 ROT 2PICK /% ROT OVER OVER > IF 2 SWAP DROP SWAP DUP IF -13 DROP SWAP DROP ;

\ Its smallest digit in base b.
: SMALLEST_DIGIT ( n b -- digit ) DUP ROT 2PICK /% ROT OVER OVER < IF 2 SWAP DROP SWAP DUP IF -13 DROP SWAP DROP ;

\ Its digits in base b, in descending order, for b up to 31.
: SORT_DIGITS ( n b -- sorted )
  CONST 0 OVER -- 3PICK                           ( n b sorted d rest )
  3PICK /% 2PICK - IF 7 ROT 3PICK * 2PICK + -ROT  \ each d among the digits is appended
  DUP IF -14 DROP DUP IF -20
  DROP -ROT DROP DROP ;

\ Its digits in base b, read backward.
: REVERSE ( n b -- reversed ) CONST 0 ROT 2PICK /% ROT 3PICK * + SWAP DUP IF -9 DROP SWAP DROP ;

\ How often the digit d occurs in it, in base b.
: OCCURRENCES ( n d b -- count )
  CONST 0 3ROLL  ( d b count n )
  2PICK /% 4PICK = ROT + SWAP DUP IF -9
  DROP -ROT DROP DROP ;

\ How often two neighbouring digits of it make the number w, in base b up to 46340.
: BLOCK_COUNT ( n w b -- count )
  CONST 0 3ROLL GOTO 13  ( w b count n )
  DUP 3PICK DUP * % 4PICK = ROT + SWAP 2PICK / DUP 3PICK / IF -16
  DROP -ROT DROP DROP ;

\ How many runs of equal digits it has in base b; 0 for 0.
: DIGIT_RUNS ( n b -- runs )
  CONST 0 ROT  ( b runs n )
  2PICK /% OVER 4PICK % = 0= ROT + SWAP DUP IF -12
  DROP SWAP DROP ;

\ Its digits in base b, read in base c.
: REBASE ( n b c -- number )
  CONST 0 CONST 1 4ROLL  ( b c number weight n )
  4PICK /% 2PICK * 3ROLL + ROT 3PICK * ROT DUP IF -12
  DROP DROP -ROT DROP DROP ;

\ The decimal digits of a, and then those of b.
: CONCAT ( a b -- number ) DUP ROT CONST 10 * -ROT CONST 10 / DUP IF -10 DROP + ;
