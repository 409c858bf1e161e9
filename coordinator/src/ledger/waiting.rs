//! The workers that were told to wait. An event wakes only as many as it has work for, so idle workers cost nothing.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;

use forthwith_proto::v1::AskRequest;

use super::{Answer, Ledger, WorkerId};

/// Once so many in a row get nothing, neither would the rest: they have no more memory, and have prepared less.
const MOST_MISSES: usize = 8;

/// The order in which workers are tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// False while it waits for the next stage of its own job, so that it says nothing of the others.
    is_free: bool,
    memory: Reverse<u64>,
    arrival: Reverse<u64>,
}

/// Each request is kept with the means of replying to it.
pub struct Waiting<Reply> {
    queue: BTreeMap<Place, (AskRequest, Reply)>,
    places: HashMap<WorkerId, Place>,
    arrivals: u64,
}

impl<Reply> Default for Waiting<Reply> {
    fn default() -> Waiting<Reply> {
        Waiting { queue: BTreeMap::new(), places: HashMap::new(), arrivals: 0 }
    }
}

impl<Reply> Waiting<Reply> {
    /// Keeps a request that got [`Answer::Later`], in the place of its worker's last.
    pub fn add(&mut self, ledger: &Ledger, request: AskRequest, reply: Reply) {
        self.remove(request.worker);
        self.arrivals += 1;
        let worker = ledger.workers.get(&request.worker);
        let place = Place {
            is_free: worker.is_none_or(|worker| worker.job.is_none()),
            memory: Reverse(worker.map_or(0, |worker| worker.memory)),
            arrival: Reverse(self.arrivals),
        };
        self.places.insert(request.worker, place);
        self.queue.insert(place, (request, reply));
    }

    pub fn remove(&mut self, worker: WorkerId) -> Option<(AskRequest, Reply)> {
        self.queue.remove(&self.places.remove(&worker)?)
    }

    /// Follows an [`Effect::Wake`](super::Effect::Wake): gives the requests that now have an answer.
    pub fn wake(
        &mut self,
        ledger: &mut Ledger,
        is_awaited: impl Fn(&Reply) -> bool,
    ) -> Vec<(AskRequest, Reply, Answer)> {
        let mut answered = Vec::new();
        let mut freed = Vec::new();
        let mut tried = Bound::Unbounded;
        let mut misses = 0;
        while let Some((&place, (request, reply))) = self.queue.range((tried, Bound::Unbounded)).next() {
            if misses == MOST_MISSES {
                break;
            }
            tried = Bound::Excluded(place);
            let id = request.worker;
            match is_awaited(reply).then(|| ledger.answer(request)) {
                None => _ = self.remove(id),
                Some(Answer::Later) => match ledger.workers.get(&id) {
                    Some(worker) if place.is_free => misses += usize::from(worker.is_working()),
                    Some(worker) if worker.job.is_some() => {}
                    _ => freed.extend(self.remove(id)),
                },
                Some(answer) => {
                    misses = 0;
                    answered.extend(self.remove(id).map(|(request, reply)| (request, reply, answer)));
                }
            }
        }
        freed.into_iter().for_each(|(request, reply)| self.add(ledger, request, reply));
        answered
    }
}
