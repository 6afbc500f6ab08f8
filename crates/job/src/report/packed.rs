//! Whole numbers in few characters, which `page/data.js` unpacks.
//!
//! A number is folded so that small ones of either sign stay small (0, -1, 1, -2 become 0, 1, 2, 3), and written seven
//! bits a byte, the lowest first, with the top bit set on all bytes but the last. The bytes are then put in base 64.

use base64::prelude::{BASE64_STANDARD, Engine};

pub(super) fn numbers(numbers: impl IntoIterator<Item = i64>) -> String {
    let mut bytes = Vec::new();
    for number in numbers {
        let mut folded = ((number << 1) ^ (number >> 63)) as u64;
        while folded >= 0x80 {
            bytes.push(folded as u8 | 0x80);
            folded >>= 7;
        }
        bytes.push(folded as u8);
    }
    BASE64_STANDARD.encode(bytes)
}

/// Each field is packed as its difference from that of the record before, which is small where neighbours are alike.
pub(super) fn records<const FIELDS: usize>(records: impl IntoIterator<Item = [i32; FIELDS]>) -> String {
    let mut before = [0; FIELDS];
    numbers(records.into_iter().flat_map(|record| {
        let differences: [i64; FIELDS] = std::array::from_fn(|at| i64::from(record[at]) - i64::from(before[at]));
        before = record;
        differences
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_the_zigzag_varints_of_protocol_buffers() {
        // 75 folds to 150, which that format's guide encodes as 96 01.
        assert_eq!(BASE64_STANDARD.decode(numbers([0, -1, 1, 75])).unwrap(), [0, 1, 2, 0x96, 0x01]);
        assert_eq!(records([[5, -3], [6, -3]]), numbers([5, -3, 1, 0]));
    }
}
