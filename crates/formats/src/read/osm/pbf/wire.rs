//! The wire format of Protocol Buffers, read in place.
//!
//! A message is a run of fields, each a number and a value. Nothing is allocated here, so a block cannot ask for more
//! memory than its own bytes, and a field that is not wanted costs only a look at its length. A decoder that is
//! generated from the schema builds a struct for every object first, which a hostile block turns into gigabytes.

use betwixt_engine::{Error, Result};

pub(super) fn damaged(cause: &str) -> Error {
    Error::invalid(format!("the file is damaged: {cause}")).hint("fetch or write it again")
}

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Varint(u64),
    /// A string, a message, or packed varints.
    Bytes(&'a [u8]),
    /// Of 4 or 8 bytes. The schema has none.
    Fixed,
}

impl<'a> Value<'a> {
    pub fn number(self) -> Result<u64> {
        match self {
            Self::Varint(number) => Ok(number),
            _ => Err(damaged("a field that should be a number is none")),
        }
    }

    pub fn bytes(self) -> Result<&'a [u8]> {
        match self {
            Self::Bytes(bytes) => Ok(bytes),
            _ => Err(damaged("a field that should have a length has none")),
        }
    }
}

/// What is left to read of a message, or of packed varints.
#[derive(Clone, Copy, Default)]
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The next field's number and value; none at the end.
    pub fn field(&mut self) -> Result<Option<(u64, Value<'a>)>> {
        if self.is_empty() {
            return Ok(None);
        }
        let key = self.varint()?;
        let value = match key & 7 {
            0 => Value::Varint(self.varint()?),
            1 => self.take(8).map(|_| Value::Fixed)?,
            2 => {
                let length = self.varint()?;
                Value::Bytes(self.take(length)?)
            }
            5 => self.take(4).map(|_| Value::Fixed)?,
            _ => return Err(damaged("a field is of no known type")),
        };
        Ok(Some((key >> 3, value)))
    }

    /// The values of the fields with these numbers. Each may be there once.
    pub fn fields<const N: usize>(mut self, numbers: [u64; N]) -> Result<[Option<Value<'a>>; N]> {
        let mut values = [None; N];
        while let Some((number, value)) = self.field()? {
            if let Some(position) = numbers.iter().position(|&wanted| wanted == number)
                && values[position].replace(value).is_some()
            {
                return Err(damaged("a field is repeated, or a list is not packed"));
            }
        }
        Ok(values)
    }

    /// The content of a field. One that is absent is an empty list or message.
    pub fn of(value: Option<Value<'a>>) -> Result<Self> {
        value.map_or(Ok(Self::default()), |value| value.bytes().map(Self))
    }

    /// Seven bits a byte, the lowest first, until a byte has its top bit clear.
    #[inline]
    pub fn varint(&mut self) -> Result<u64> {
        let mut number = 0;
        for (position, &byte) in self.0.iter().take(10).enumerate() {
            number |= u64::from(byte & 0x7f) << (7 * position);
            if byte < 0x80 {
                self.0 = &self.0[position + 1..];
                return Ok(number);
            }
        }
        Err(damaged("a number or a list ends early"))
    }

    fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        let taken = usize::try_from(length).ok().and_then(|length| self.0.split_off(..length));
        taken.ok_or_else(|| damaged("a field is longer than what holds it"))
    }
}

/// A signed number keeps its sign in the lowest bit.
pub(super) fn signed(zigzag: u64) -> i64 {
    (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
}

/// Packed signed numbers, each stored as its difference from the one before.
pub(super) struct Deltas<'a> {
    rest: Reader<'a>,
    last: i64,
}

impl<'a> Deltas<'a> {
    pub fn of(value: Option<Value<'a>>) -> Result<Self> {
        Ok(Self { rest: Reader::of(value)?, last: 0 })
    }

    /// How many are left.
    pub fn len(&self) -> usize {
        self.rest.0.iter().filter(|&&byte| byte < 0x80).count()
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline]
    pub fn take(&mut self) -> Result<i64> {
        self.last = self.last.wrapping_add(signed(self.rest.varint()?));
        Ok(self.last)
    }
}
