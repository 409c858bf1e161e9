//! The released Rust items. The compiler does most of this test: each item is named with its type, each field is
//! read, and each type that users can build or match is built or matched whole.

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Each item has its type.
macro_rules! items {
    ($($item:expr => $type:ty;)*) => { $(#[allow(clippy::type_complexity)] const _: $type = $item;)* };
}

/// The struct has these fields. With `all`, it has no others, and users can build it.
macro_rules! fields {
    (all $name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        const _: fn($name) -> $name = |$name { $($field),* }| $name { $($field),* };
        fields!($name { $($field: $type),* });
    };
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        $(const _: fn(&$name) -> &$type = |value| &value.$field;)*
    };
}

/// Each type has these traits.
macro_rules! traits {
    ($($($type:ty),+ => { $($bounds:tt)+ })*) => {
        $(const _: fn() = || {
            fn has<T: $($bounds)+>() {}
            $(has::<$type>();)+
        };)*
    };
}

/// What all plain data had, whether it was meant or not.
trait Data: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Data for T {}

trait Stored: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Stored for T {}

trait Key: Data + Eq + Hash {}
impl<T: Data + Eq + Hash> Key for T {}

mod forth;
mod processes;
mod search;
