//! Shifts.

/// The places of a shift, if it stays within a cell.
#[inline]
pub fn places(count: i32) -> Option<u32> {
    (0..32).contains(&count).then_some(count as u32)
}
