//! For formats that declare their size and number their nodes from 1.

use std::num::IntErrorKind;

use betwixt_engine::{Error, Result};

use crate::read::remarks::shown;

/// The nodes that a file has declared.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Numbering {
    pub count: u32,
}

impl Numbering {
    /// The collector's index for the node of this number.
    #[inline]
    pub fn node(self, number: u64) -> Result<u32> {
        if (1..=self.count.into()).contains(&number) {
            return Ok(number as u32 - 1);
        }
        Err(Error::invalid(format!("node {number} is not among the declared nodes, 1 to {}", self.count))
            .hint("this format numbers nodes from 1; correct the number or the declared size, or pass `format`"))
    }

    pub fn parse(self, word: Option<&str>) -> Result<u32> {
        self.node(whole(word, "a node's number")?)
    }
}

/// Reads a count or a number, which the error calls `what`.
pub(in crate::read) fn whole(word: Option<&str>, what: &str) -> Result<u64> {
    let cause = match word.map(|word| (word, word.parse::<u64>())) {
        Some((_, Ok(number))) => return Ok(number),
        Some((word, Err(fault))) if *fault.kind() == IntErrorKind::PosOverflow => {
            format!("{} is past any limit", shown(word))
        }
        Some((word, Err(_))) => format!("found {} where {what} should be", shown(word)),
        None => format!("the line ends where {what} should be"),
    };
    Err(Error::invalid(cause).hint("correct the line, or pass `format` if the file is in another format"))
}

/// Refuses a file that holds more or fewer `things` than it declares.
pub(in crate::read) fn check_count(declared: u64, found: u64, things: &str) -> Result<()> {
    if declared == found {
        return Ok(());
    }
    let hint = if found < declared { "it may be cut short: fetch it again, or" } else { "if all belong," };
    Err(Error::invalid(format!("the file declares {declared} {things} but holds {found}"))
        .hint(format!("{hint} correct the declared number")))
}
