//! Lines that are nothing but small whole numbers, as most large edge lists are, parsed many at a time on several threads.
//!
//! A *window* of the text is cut at line ends into a part for each thread. Each parses until a line has another shape.
//! What comes after the first such line is dropped, and left to the reader's usual way. The window starts small, and
//! doubles whenever it was taken whole, so a file with many odd lines wastes little.

use betwixt_engine::threads;

/// The bounds of the window, in bytes. Round choices.
const MIN_WINDOW: usize = 1 << 10;
const MAX_WINDOW: usize = 4 << 20;
/// A part takes about as long as a pass over one item for each so many of its bytes.
const BYTES_PER_ITEM: usize = 2;
/// A number is parsed from this many bytes: eight digits at most, and the byte that ends them.
const LOOKAHEAD: usize = 9;

/// What a line must look like.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    /// What comes before its numbers.
    pub prefix: &'a str,
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// How many numbers it has. That is at least one.
    pub fields: usize,
}

/// The numbers of some consecutive lines.
pub(super) struct NumberRows {
    /// By thread: its lines, end to end.
    parts: Vec<Vec<u32>>,
    fields: usize,
    window: usize,
}

impl Default for NumberRows {
    fn default() -> Self {
        Self { parts: Vec::new(), fields: 1, window: MIN_WINDOW }
    }
}

impl NumberRows {
    /// How much text the next parse can use.
    pub fn window(&self) -> usize {
        self.window
    }

    pub fn len(&self) -> usize {
        self.parts.iter().map(Vec::len).sum::<usize>() / self.fields
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.parts.iter().flat_map(|part| part.chunks_exact(self.fields))
    }

    /// Takes the first lines of the text that have this shape, in place of those before. Returns their length in bytes.
    pub fn parse(&mut self, text: &[u8], shape: Shape) -> usize {
        let window = &text[..text.len().min(self.window).saturating_sub(LOOKAHEAD)];
        let line_start = |at: usize| memchr::memrchr(b'\n', &window[..at]).map_or(0, |newline| newline + 1);
        let parts = threads::parts(window.len() / BYTES_PER_ITEM).into_iter();
        let parts = parts.map(|part| line_start(BYTES_PER_ITEM * part.start)..line_start(BYTES_PER_ITEM * part.end));
        let parsed = threads::map(parts, |part| {
            let mut numbers = Vec::new();
            let mut at = part.start;
            while at < part.end
                && let Some(next) = parse_shape(text, at, shape, &mut numbers)
            {
                at = next;
            }
            (numbers, at, part.end)
        });

        self.fields = shape.fields;
        self.parts.clear();
        let mut taken = 0;
        for (numbers, reached, end) in parsed {
            self.parts.push(numbers);
            taken = reached;
            if reached < end {
                self.window = MIN_WINDOW;
                return taken;
            }
        }
        self.window = MAX_WINDOW.min(2 * self.window);
        taken
    }
}

/// Like [`parse_line`], but it appends nothing unless the line has the shape.
#[inline]
fn parse_shape(text: &[u8], at: usize, shape: Shape, numbers: &mut Vec<u32>) -> Option<usize> {
    if !shape.prefix.is_empty() && !text[at..].starts_with(shape.prefix.as_bytes()) {
        return None;
    }
    let before = numbers.len();
    let next = parse_line(text, at + shape.prefix.len(), shape.separator, numbers);
    if next.is_none() || numbers.len() - before != shape.fields {
        numbers.truncate(before);
        return None;
    }
    next
}

/// Appends the numbers from `at` to the end of its line, and returns where the next line starts. Nothing, unless they are
/// one or more, in their usual spelling and of up to eight digits, and are all that is there.
#[inline]
pub(super) fn parse_line(text: &[u8], mut at: usize, separator: u8, numbers: &mut Vec<u32>) -> Option<usize> {
    let blank = if separator == b' ' { b'\t' } else { separator };
    let before = numbers.len();
    loop {
        // Near the end of the text the slow path takes over.
        let window: &[u8; LOOKAHEAD] = text.get(at..)?.first_chunk()?;
        let (length, value) = leading_digits(*window.first_chunk()?);
        if length > 1 && window[0] == b'0' {
            return None;
        } else if length > 0 {
            numbers.push(value);
        }
        at += length + 1;
        match window[length] {
            byte if (byte == separator || byte == blank) && (length > 0 || separator == b' ') => {}
            b'\n' => break,
            b'\r' if text.get(at) == Some(&b'\n') => {
                at += 1;
                break;
            }
            _ => return None,
        }
    }
    (numbers.len() > before).then_some(at)
}

/// How many digits the bytes start with, and their value, with no branch on the length.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (usize, u32) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    // Each digit is now its value, and any other byte is 10 or more, which adding 0x76 carries into the top bit.
    let above_nine = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let length = above_nine.trailing_zeros() / 8;
    // The shift drops the bytes after the digits. Then neighbours merge: digits to pairs, to fours, to eight.
    let digits = values.unbounded_shl(64 - 8 * length);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (length as usize, (fours as u32) * 10_000 + (fours >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_threads_take_the_lines_up_to_the_first_odd_one() {
        let shape = Shape { prefix: "a ", separator: b' ', fields: 2 };
        let line = |number: u32| format!("a {number} {}\n", 7 * number);
        for (odd_line, odd) in [(0, "c 1 2\n"), (20_000, "a 1\n"), (39_000, "a 1 2 3\n"), (45_000, "a 01 2\n")] {
            let regular: String = (0..odd_line).map(line).collect();
            let text = [regular.clone(), odd.into(), (0..10_000).map(line).collect()].concat();
            for budget in [1, 5] {
                let mut rows = NumberRows { window: MAX_WINDOW, ..NumberRows::default() };
                assert_eq!(threads::with_budget(budget, || rows.parse(text.as_bytes(), shape)), regular.len());
                assert!(rows.iter().map(<[u32]>::to_vec).eq((0..odd_line).map(|number| vec![number, 7 * number])));
            }
        }
    }
}
