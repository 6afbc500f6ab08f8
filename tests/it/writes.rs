//! Writes that fail late, and signals that come in the middle of one.
