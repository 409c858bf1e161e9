//! The price of a constant: that of its class, and the bits that say which member it is.

use std::sync::LazyLock;

use super::{Column, DESCRIPTION, Price, Prior, bits};

/// The dearest constant that solvers try when the items leave them a choice.
const MOST_NOTABLE: Price = bits(14);

#[derive(Clone, Copy)]
enum Class {
    Zero,
    One,
    Two,
    Three,
    Digit,
    Ten,
    MinusOne,
    PowerOfTwo,
    Mask,
    PowerOfTen,
    /// A few digits and then zeros.
    Round,
    Other,
    /// Paid on top of the magnitude's price.
    Negative,
}

/// The row of each class.
pub(super) const CLASSES: [&str; Class::Negative as usize + 1] =
    ["0", "1", "2", "3", "4_to_9", "10", "-1", "power_of_two", "mask", "power_of_ten", "round", "other", "negative"];

/// The prices of the classes in one place.
#[derive(Clone, Debug)]
pub(crate) struct Constants([Option<Price>; CLASSES.len()]);

impl Constants {
    pub fn of(column: Column) -> Constants {
        Constants(CLASSES.map(|class| column.price(class)))
    }

    /// By the cheapest class that the constant is in. `None` if none of those has a price.
    pub fn price(&self, constant: i32) -> Option<Price> {
        let within = |class: Class, member_bits: u32| Some(self.0[class as usize]? + bits(member_bits));
        let magnitude = constant.unsigned_abs();
        let unsigned = match magnitude {
            _ if constant == -1 => return within(Class::MinusOne, 0),
            0 => within(Class::Zero, 0),
            1 => within(Class::One, 0),
            2 => within(Class::Two, 0),
            3 => within(Class::Three, 0),
            4..=9 => within(Class::Digit, 0),
            10 => within(Class::Ten, 0),
            _ => {
                let (digits, zeros) = without_zeros(magnitude);
                let large = u32::from(magnitude > 256);
                let classes = [
                    (true, Class::Other, magnitude.ilog2() - 3),
                    (magnitude.is_power_of_two(), Class::PowerOfTwo, 2 * large),
                    ((magnitude + 1).is_power_of_two(), Class::Mask, large),
                    (digits == 1, Class::PowerOfTen, 2 * zeros.saturating_sub(2).min(2)),
                    (zeros > 0, Class::Round, digits.ilog2() + zeros / 2),
                ];
                let memberships = classes.into_iter().filter(|(is_member, ..)| *is_member);
                memberships.filter_map(|(_, class, member_bits)| within(class, member_bits)).min()
            }
        };
        Some(unsigned? + if constant < 0 { within(Class::Negative, 0)? } else { 0 })
    }

    /// Those of some constants that cost at most so much, cheapest first.
    pub fn among(&self, constants: impl Iterator<Item = i32>, most: Price) -> Vec<(i32, Price)> {
        let priced = constants.filter_map(|constant| Some((constant, self.price(constant)?)));
        let mut constants: Vec<_> = priced.filter(|&(_, price)| price <= most).collect();
        constants.sort_unstable_by_key(|&(constant, price)| (price, constant));
        constants.dedup();
        constants
    }
}

/// The number without its last decimal zeros, and how many those are.
fn without_zeros(mut digits: u32) -> (u32, u32) {
    let mut zeros = 0;
    while digits.is_multiple_of(10) {
        digits /= 10;
        zeros += 1;
    }
    (digits, zeros)
}

static SHIPPED: LazyLock<Constants> = LazyLock::new(|| Constants::of(Prior::shipped().symbols.column(DESCRIPTION)));

/// The price under the shipped prior. Solvers choose among constants by it; what they offer is priced by the job's.
pub(crate) fn constant_price(constant: i32) -> Price {
    SHIPPED.price(constant).expect("descriptions have a price for every constant")
}

/// The constants from zero up that are small or round, each with its price, cheapest first.
pub(crate) static NOTABLE: LazyLock<Vec<(i32, Price)>> = LazyLock::new(|| {
    let with_zeros = |digits: i32| (1..10).filter_map(move |zeros| digits.checked_mul(10_i32.pow(zeros)));
    let binary = (8..31).flat_map(|shift| [1 << shift, (1 << shift) - 1]);
    SHIPPED.among((0..400).chain((1..100).flat_map(with_zeros)).chain(binary), MOST_NOTABLE)
});

/// The cheapest constant from `low` to `high`; of several, the nearest to the middle.
pub(crate) fn cheapest_within(low: i64, high: i64) -> Option<i32> {
    let low = low.max(i32::MIN.into());
    let high = high.min(i32::MAX.into());
    if low >= high {
        return (low == high).then_some(low as i32);
    }
    let middle = low.midpoint(high);
    let least = 0.clamp(low, high);
    let power = least.unsigned_abs().next_power_of_two() as i64 * least.signum();
    let tens = (1..10).map(|zeros| 10_i64.pow(zeros)).take_while(|&ten| ten <= low.abs().max(high.abs()));
    let round =
        tens.flat_map(|ten| [middle, least].map(|near| near.div_euclid(ten) * ten).map(|below| [below, below + ten]));
    let candidates = [least, middle, power, power - 1].into_iter().chain(round.flatten());
    let within = candidates.filter(|candidate| (low..=high).contains(candidate));
    let best = within.min_by_key(|&candidate| (constant_price(candidate as i32), (candidate - middle).abs()));
    best.map(|constant| constant as i32)
}
