//! What a program leaves on each item, as one number. Programs that agree on every item have the same.

use forthwith_language::{Interpreter, Item};

/// The hash of a program's results. It is stored and sent, so it is spelt out here and takes no seed.
#[derive(Clone, Copy, Default)]
pub struct Behaviour(pub u64);

impl Behaviour {
    /// That of a program on the plain interpreter. `passes` is given the index of each item that it passes.
    pub fn of(interpreter: &Interpreter, items: &[Item], mut passes: impl FnMut(usize)) -> u64 {
        let mut behaviour = Behaviour::default();
        for (index, item) in items.iter().enumerate() {
            let stack = interpreter.run(&item.inputs).ok();
            behaviour.record(stack.as_deref());
            if stack.as_deref() == Some(&item.outputs) {
                passes(index);
            }
        }
        behaviour.0
    }

    /// Takes in the next item's final stack, or `None` for a fault.
    pub fn record(&mut self, stack: Option<&[i32]>) {
        match stack {
            Some(cells) => cells.iter().for_each(|&cell| self.mix(u64::from(cell as u32))),
            None => self.mix(1 << 32),
        }
    }

    fn mix(&mut self, value: u64) {
        let product = (self.0 ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.0 = product ^ (product >> 29);
    }
}
