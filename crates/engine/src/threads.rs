//! Work on several threads outside the dataflow: reading, reducing and writing.
//!
//! A job gives its thread a *budget* with [`with_budget`]. The functions here then start up to that many threads, and share
//! the budget out among them, so that nested calls keep within it. A thread that was given none has a budget of 1 and
//! does everything itself. That is why a task of the dataflow can call the same code.
//!
//! Results come in the order of their items, so they never depend on the budget.
//!
//! Rayon's global pool would ignore the job's `threads`, and would hang in a process that was forked after using it. A
//! pool of our own would move the caller's work to another thread, and readers and observers are not `Send`.

use std::cell::Cell;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::memory;

/// A pass over this many nodes, edges or rows repays starting a thread, which takes some tens of microseconds. A round
/// choice. Tests have less, so that their small graphs are cut up too.
pub const MIN_PART: usize = if cfg!(test) { 8 } else { 1 << 15 };

thread_local! {
    static BUDGET: Cell<usize> = const { Cell::new(1) };
}

/// Lets `work` use so many threads, this one among them.
pub fn with_budget<R>(threads: usize, work: impl FnOnce() -> R) -> R {
    // Each thread reserves address space that the allocator never gives back, and the searches need it more.
    within(if memory::address_space_limit().is_some() { 1 } else { threads }, work)
}

fn within<R>(threads: usize, work: impl FnOnce() -> R) -> R {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            BUDGET.set(self.0);
        }
    }
    let _restore = Restore(BUDGET.replace(threads.max(1)));
    work()
}

/// How many threads this one may use, itself included.
pub fn budget() -> usize {
    BUDGET.get()
}

/// Maps the items, each on the next thread that is free.
pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    if budget() == 1 {
        return items.into_iter().map(work).collect();
    }
    let items = Vec::from_iter(items);
    let threads = budget().min(items.len()).max(1);
    let share = budget() / threads;
    let queue = Mutex::new(items.into_iter().enumerate());
    let take_items = || {
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        within(share, || std::iter::from_fn(next).map(|(place, item)| (place, work(item))).collect::<Vec<_>>())
    };
    let mut results = thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, take_items).ok();
        let others: Vec<_> = (1..threads).map_while(start).collect();
        let mut results = take_items();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs two things side by side, each with half the budget, if they pass over as many as `size` items.
pub fn join<A: Send, B: Send>(size: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if budget() == 1 || size < MIN_PART {
        return (a(), b());
    }
    let (mut from_a, mut from_b) = (None, None);
    let both: [Box<dyn FnOnce() + Send>; 2] = [Box::new(|| from_a = Some(a())), Box::new(|| from_b = Some(b()))];
    map(both, |work| work());
    from_a.zip(from_b).expect("both have run")
}

/// Cuts `0..len` into a part for each thread, or fewer if they would be small. There is at least one.
pub fn parts(len: usize) -> Vec<Range<usize>> {
    let count = budget().min(len / MIN_PART).max(1);
    (0..count).map(|part| len * part / count..len * (part + 1) / count).collect()
}

/// Changes each item, given its index.
pub fn update<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    let size = items.len().div_ceil(parts(items.len()).len()).max(1);
    map(items.chunks_mut(size).enumerate(), |(part, items)| {
        for (index, item) in (part * size..).zip(items) {
            change(index, item);
        }
    });
}

/// The values for `0..len`.
pub fn collect<T: Clone + Default + Send>(len: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if budget() == 1 || len < 2 * MIN_PART {
        return (0..len).map(value).collect();
    }
    let mut values = vec![T::default(); len];
    update(&mut values, |index, slot| *slot = value(index));
    values
}

/// Like `sort_unstable`. Items that compare equal must be alike, or their order would depend on the budget.
pub fn sort<T: Ord + Send>(items: &mut [T]) {
    if budget() == 1 || items.len() < 2 * MIN_PART || items.is_sorted() {
        return items.sort_unstable();
    }
    let (lower, _, higher) = items.select_nth_unstable(items.len() / 2);
    join(lower.len(), || sort(lower), || sort(higher));
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items_on_any_budget() {
        let squares: Vec<usize> = (0..1000).map(|item| item * item).collect();
        for threads in [1, 2, 7] {
            with_budget(threads, || {
                assert_eq!(map(0..1000, |item| item * item), squares);
                assert_eq!(collect(1000, |item| item * item), squares);
                assert!(parts(1000).into_iter().flatten().eq(0..1000));
                let mut shuffled = squares.clone();
                fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
                sort(&mut shuffled);
                assert_eq!(shuffled, squares);
            });
        }
    }

    #[test]
    fn nested_calls_keep_within_the_budget_and_give_it_back() {
        let (running, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = |_| {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            thread::yield_now();
            running.fetch_sub(1, Ordering::SeqCst);
        };
        with_budget(5, || join(MIN_PART, || map(0..500, work), || map(0..500, work)));
        assert!(most.into_inner() <= 5);
        assert_eq!(budget(), 1);
    }
}
