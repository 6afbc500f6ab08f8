//! Text tables as other programs export them.
