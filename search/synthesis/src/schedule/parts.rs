//! A schedule as the coordinator sees it: which numbers need a long list, and which are one long job.

use std::ops::Range;

use forthwith_spine::Part;

use super::{Lane, Method, NUMBER, Schedule};
use crate::loops::SHAPES;

/// A list that takes fewer microseconds than this is built by whoever needs it.
const LONG_LIST: u64 = 3_000;
/// A job or a part of fewer microseconds is not worth a lease of its own.
const LEAST_PART: u64 = 3_000;

impl Schedule {
    /// The parts of some of its numbers, counted from the first of those.
    pub fn parts(&self, numbers: Range<u64>) -> Vec<Part> {
        let place = |number: u64| number.clamp(numbers.start, numbers.end) - numbers.start;
        let mut parts: Vec<Part> = Vec::new();
        for (lane, own) in self.lanes_in(numbers.clone()) {
            let mut next = own.start;
            for step in lane.steps.clone() {
                let (count, each) = self.jobs_of(lane, step);
                // A job is done at its last number, so one that is cut off takes no time.
                let grain = if next + count * each > numbers.end { 1 } else { each };
                let part = self.part(lane, step, place(next)..place(next + count * each), grain);
                next += count * each;
                match parts.last_mut() {
                    _ if part.numbers.is_empty() => {}
                    Some(last) if goes_with(last, &part) => last.numbers.end = part.numbers.end,
                    _ => parts.push(part),
                }
            }
        }
        parts
    }

    fn part(&self, lane: &Lane, step: u32, numbers: Range<u64>, each: u64) -> Part {
        let part = Part::new(numbers);
        match lane.method {
            Method::Loop(shape) => {
                let list = SHAPES[shape].dearest_list(&self.tiles[shape][step as usize], lane.goal);
                if list.work() >= LONG_LIST { Part { preparing: list.work(), ..part.sharing(list) } } else { part }
            }
            _ if each * NUMBER >= LEAST_PART => Part { grain: each, ..part },
            _ => part,
        }
    }
}

/// Whether a part adds nothing to the one before it but numbers.
fn goes_with(last: &Part, next: &Part) -> bool {
    let is_slight = next.key.is_none() && (next.numbers.end - next.numbers.start) * NUMBER < LEAST_PART;
    last.grain == 1 && next.grain == 1 && (last.key == next.key || is_slight)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::goal::Goal;
    use crate::table::Table;
    use crate::testing::with_tools;

    #[test]
    fn parts_cover_the_numbers_and_a_long_job_is_one_part() {
        let target = (0..30).map(|n| n * n * n % 31 + 4 * n).collect();
        let goal = Arc::new(Goal::new(Table::new(&[Vec::from_iter(0..30)], 30), target));
        with_tools(|tools| {
            let schedule = Schedule::new(goal.clone(), 8_000_000..16_000_000, tools.repertoire, tools.memory);
            let numbers = 77..schedule.size() - 77;
            let parts = schedule.parts(numbers.clone());
            let end = parts.iter().try_fold(0, |end, part| (part.numbers.start == end).then_some(part.numbers.end));
            assert_eq!(end, Some(numbers.end - numbers.start));
            assert!(parts.iter().any(|part| part.key.is_some() && part.preparing >= LONG_LIST));

            let long: Vec<_> = schedule.jobs(numbers.clone()).filter(|job| job.work >= LEAST_PART).collect();
            assert!(long.len() > 10);
            for job in long.iter().filter(|job| matches!(job.lane.method, Method::Solver(..))) {
                let part = parts.iter().find(|part| part.numbers.end == job.number + 1 - numbers.start).unwrap();
                assert_eq!(part.grain * NUMBER, job.work);
            }
        });
    }
}
