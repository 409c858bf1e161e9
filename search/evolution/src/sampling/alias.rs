//! Walker's alias method: a weighted choice among up to 256 things, in one look-up.

/// One of a table's equally likely slots.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    /// Out of 65,536: how often the slot gives the first of its choices.
    threshold: u16,
    choices: [u8; 2],
}

/// Appends a table with one slot for each weight. Its choices are numbered from `first`.
pub(super) fn append(slots: &mut Vec<Slot>, weights: &[f64], first: usize) {
    let (start, mean) = (slots.len(), weights.iter().sum::<f64>() / weights.len() as f64);
    slots.extend((first..first + weights.len()).map(|choice| Slot { threshold: 0, choices: [choice as u8; 2] }));
    let mut left = weights.to_vec();
    let (mut light, mut heavy): (Vec<_>, Vec<_>) = (0..weights.len()).partition(|&index| weights[index] < mean);
    while let (Some(index), Some(&donor)) = (light.pop(), heavy.last()) {
        slots[start + index].threshold = (left[index] / mean * 65_536.0) as u16;
        slots[start + index].choices[1] = (first + donor) as u8;
        left[donor] -= mean - left[index];
        if left[donor] < mean {
            light.extend(heavy.pop());
        }
    }
}

/// The choice that the low 40 of some random bits make.
#[inline(always)]
pub(super) fn choose(table: &[Slot], random: u64) -> usize {
    let slot = &table[(((random >> 16 & 0xff_ffff) * table.len() as u64) >> 24) as usize];
    slot.choices[usize::from(random as u16 >= slot.threshold)].into()
}
