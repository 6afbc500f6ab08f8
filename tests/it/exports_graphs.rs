//! Graph files as other programs export them.
