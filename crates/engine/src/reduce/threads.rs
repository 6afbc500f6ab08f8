//! Work on several threads before the dataflow has started its pool.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Maps the items on at most so many threads, this one among them. The results are in the order of the items.
///
/// Rayon's global pool would ignore the job's `threads`, and would hang in a process that was forked after using it.
pub(super) fn map_on_threads<T: Sync, R: Send>(threads: usize, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_items = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|place| Some((place, work(items.get(place)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, take_items).ok();
        let others: Vec<_> = (1..threads.min(items.len())).map_while(start).collect();
        let mut results = take_items();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}

#[test]
fn results_keep_the_order_of_their_items() {
    let items: Vec<u64> = (0..1000).collect();
    let squares: Vec<u64> = items.iter().map(|item| item * item).collect();
    assert_eq!(map_on_threads(4, &items, |item| item * item), squares);
}
