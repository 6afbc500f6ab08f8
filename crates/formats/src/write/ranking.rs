//! The order of the rows. A radix sort, because on a tree it would otherwise take longer than the scores.

use betwixt_engine::threads;

use super::score::Score;

/// One pass splits on at most this many bits, so that its write positions stay in the cache.
const WIDEST_PASS: u32 = 11;
/// Up to this many rows, comparing is quicker than another pass.
const FEW: usize = 24;

#[derive(Clone, Copy, Default)]
#[repr(Rust, packed(4))]
struct Row {
    key: u64,
    index: u32,
}

/// The indices of the scores, from the highest written score down, with ties in order of index.
pub fn ranking(scores: &[f64]) -> Vec<u32> {
    // Zeros, often half of all scores, are in order already.
    let indexed = || scores.iter().zip(0u32..);
    let mut rows = Vec::with_capacity(scores.len());
    rows.extend(indexed().filter(|&(&score, _)| score != 0.0).map(|(_, index)| Row { key: 0, index }));
    threads::update(&mut rows, |_, row| row.key = Score::new(scores[row.index as usize]).descending());
    let mut scratch = vec![Row::default(); rows.len()];
    sort(&mut rows, &mut scratch);
    drop(scratch);

    let (positive, negative) = rows.split_at(rows.partition_point(|row| row.key < Score::new(0.0).descending()));
    let mut order = Vec::with_capacity(scores.len());
    order.extend(positive.iter().map(|row| row.index));
    order.extend(indexed().filter(|&(&score, _)| score == 0.0).map(|(_, index)| index));
    order.extend(negative.iter().map(|row| row.index));
    order
}

/// Stable, from the highest bits in which the keys differ. Each level takes 4 bits or more, which bounds the depth.
fn sort(rows: &mut [Row], scratch: &mut [Row]) {
    if rows.len() <= FEW {
        return insertion_sort(rows);
    }
    let (least, most) = rows.iter().fold((u64::MAX, 0), |(least, most), row| (least.min(row.key), most.max(row.key)));
    let Some(top_bit) = (most - least).checked_ilog2() else { return };
    let shift = (top_bit + 1).saturating_sub((rows.len().ilog2() + 1).min(WIDEST_PASS));
    let bucket = |key: u64| ((key - least) >> shift) as usize;

    let mut ends = vec![0u32; bucket(most) + 1];
    rows.iter().for_each(|row| ends[bucket(row.key)] += 1);
    let mut total = 0;
    ends.iter_mut().for_each(|count| total += std::mem::replace(count, total));
    for row in &*rows {
        let end = &mut ends[bucket(row.key)];
        scratch[*end as usize] = *row;
        *end += 1;
    }
    rows.copy_from_slice(&scratch[..rows.len()]);

    if threads::budget() > 1 && rows.len() >= 2 * threads::MIN_PART {
        return sort_buckets_on_threads(rows, scratch, &ends);
    }
    // Each run of small buckets is nearly in order, and is finished in one sweep.
    let mut sorted = 0;
    let mut start = 0;
    for end in ends.into_iter().map(|end| end as usize) {
        if end - start > FEW {
            insertion_sort(&mut rows[sorted..start]);
            sort(&mut rows[start..end], scratch);
            sorted = end;
        }
        start = end;
    }
    insertion_sort(&mut rows[sorted..]);
}

fn sort_buckets_on_threads(mut rows: &mut [Row], mut scratch: &mut [Row], ends: &[u32]) {
    let mut buckets = Vec::new();
    let mut start = 0;
    for &end in ends {
        let size = (end - start) as usize;
        if size > 0 {
            buckets.extend(rows.split_off_mut(..size).zip(scratch.split_off_mut(..size)));
        }
        start = end;
    }
    threads::map(buckets, |(rows, scratch)| sort(rows, scratch));
}

fn insertion_sort(rows: &mut [Row]) {
    for next in 1..rows.len() {
        let row = rows[next];
        let mut at = next;
        while at > 0 && rows[at - 1].key > row.key {
            rows[at] = rows[at - 1];
            at -= 1;
        }
        rows[at] = row;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_that_are_written_alike_keep_their_order() {
        assert_eq!(ranking(&[0.0, 0.3, -1.0, 0.1 + 0.2, 7.0, 0.0, 0.3]), [4, 1, 3, 6, 0, 5, 2]);
    }

    #[test]
    fn the_order_is_that_of_a_stable_sort_of_the_written_scores() {
        let mut random = fastrand::Rng::with_seed(3);
        for count in [0, 1, 24, 25, 300, 80_000] {
            let mut score = || match random.u8(..5) {
                0 => f64::from(random.i32(-3..9)),
                1 => 1.0 + random.f64() * 1e-9,
                2 => 1e11 + random.f64() * 100.0 - 50.0,
                _ => 10f64.powf(random.f64() * 60.0 - 30.0),
            };
            let scores: Vec<f64> = (0..count).map(|_| score()).collect();
            let written: Vec<f64> =
                scores.iter().map(|&score| Score::new(score).to_string().parse().unwrap()).collect();
            let mut expected: Vec<u32> = (0..count).collect();
            expected.sort_by(|&a, &b| written[b as usize].total_cmp(&written[a as usize]));
            assert_eq!(ranking(&scores), expected);
            assert_eq!(threads::with_budget(3, || ranking(&scores)), expected);
        }
    }
}
