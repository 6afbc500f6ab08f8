//! The key `webhook-on`: which ends of a run are news.

use betwixt_engine::Choice;

/// How a run has ended, as a webhook hears of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// It has failed, and is not tried again.
    Failure,
    /// It is the first to succeed after a failure.
    Recovery,
    /// It has succeeded.
    Success,
}

impl Choice for Notice {
    const ALL: &'static [Self] = &[Self::Failure, Self::Recovery, Self::Success];

    fn name(self) -> &'static str {
        match self {
            Self::Failure => "failure",
            Self::Recovery => "recovery",
            Self::Success => "success",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Failure => "a run has failed for good",
            Self::Recovery => "the first success after a failure",
            Self::Success => "every run that succeeds",
        }
    }
}
