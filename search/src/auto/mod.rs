//! The default strategy. `docs/strategies.md` gives its schedule.

mod enumeration;
mod plan;
mod rivals;
mod shorten;
#[cfg(test)]
mod tests;

pub(crate) use plan::Auto;
pub(crate) use shorten::Shorten;
