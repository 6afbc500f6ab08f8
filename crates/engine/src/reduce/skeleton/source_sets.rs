//! Sets of the sources of a run, each stored once and known by its number.
//!
//! Whole parts of a graph are reached by the same sources at the same time. So a search of millions of arcs meets only
//! thousands of different sets, and asks the same few questions of them over and over. The answers are remembered, and
//! most arcs cost no more than in a search from one source.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

/// The most sources in a run. Longer runs share the search of the whole block better, but have larger skeletons.
pub(crate) const MAX_RUN: usize = 2048;
/// The latest answers are kept in a table with this many bits to a place. It fits the second-level cache.
const ANSWER_BITS: u32 = 12;

/// A bit for each source, by its place in the run.
type Members = [u64; MAX_RUN / 64];

/// Equal sets have equal numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct SetId(u32);

impl SetId {
    pub const EMPTY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Union,
    Difference,
}

#[derive(Clone, Copy, Debug, Default)]
struct Answer {
    /// The numbers of both sets, side by side.
    operands: u64,
    result: SetId,
}

#[derive(Debug)]
pub(super) struct SourceSets {
    members: Vec<Members>,
    ids: HashTable<SetId>,
    /// By operation, and by a hash of the operands.
    answers: [Vec<Answer>; 2],
}

impl SourceSets {
    pub fn new() -> Self {
        let answers = [(); 2].map(|()| vec![Answer::default(); 1 << ANSWER_BITS]);
        let mut sets = Self { members: Vec::new(), ids: HashTable::new(), answers };
        sets.id_of([0; _]);
        sets
    }

    /// How many different sets there have been.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// The set of the one source at this place in the run.
    pub fn only(&mut self, place: usize) -> SetId {
        let mut members: Members = [0; _];
        members[place / 64] = 1 << (place % 64);
        self.id_of(members)
    }

    /// The places in the run of a set's sources.
    pub fn places(&self, set: SetId) -> impl Iterator<Item = usize> {
        self.members[set.index()].into_iter().enumerate().flat_map(|(at, word)| {
            let words = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
            words.take_while(|&word| word != 0).map(move |word| 64 * at + word.trailing_zeros() as usize)
        })
    }

    #[inline]
    pub fn union(&mut self, first: SetId, second: SetId) -> SetId {
        if first == SetId::EMPTY || first == second { second } else { self.answer(Operation::Union, first, second) }
    }

    /// The sources of the first set that are not in the second.
    #[inline]
    pub fn difference(&mut self, first: SetId, second: SetId) -> SetId {
        if second == SetId::EMPTY { first } else { self.answer(Operation::Difference, first, second) }
    }

    #[inline]
    fn answer(&mut self, operation: Operation, first: SetId, second: SetId) -> SetId {
        let operands = u64::from(first.0) << 32 | u64::from(second.0);
        // Fibonacci hashing: the highest bits of the product depend on all the others.
        let place = (operands.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - ANSWER_BITS)) as usize;
        let known = self.answers[operation as usize][place];
        if known.operands == operands {
            return known.result;
        }
        let result = self.work_out(operation, first, second);
        self.answers[operation as usize][place] = Answer { operands, result };
        result
    }

    #[inline(never)]
    fn work_out(&mut self, operation: Operation, first: SetId, second: SetId) -> SetId {
        let [a, b] = [first, second].map(|set| &self.members[set.index()]);
        let members: Members = match operation {
            Operation::Union => std::array::from_fn(|at| a[at] | b[at]),
            Operation::Difference => std::array::from_fn(|at| a[at] & !b[at]),
        };
        // These are the usual results, and need no hashing.
        let usual = [SetId::EMPTY, first].into_iter().find(|set| self.members[set.index()] == members);
        usual.unwrap_or_else(|| self.id_of(members))
    }

    fn id_of(&mut self, members: Members) -> SetId {
        let hash = |members: &Members| FixedState::default().hash_one(members);
        let all = &mut self.members;
        let entry = self.ids.entry(hash(&members), |id| all[id.index()] == members, |id| hash(&all[id.index()]));
        let add = || {
            all.push(members);
            SetId(all.len() as u32 - 1)
        };
        *entry.or_insert_with(add).get()
    }
}
