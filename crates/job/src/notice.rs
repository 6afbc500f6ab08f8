//! The keys `webhook-on` and `webhook-format`: which ends of a run are news, and in which form.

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

/// The form of what a webhook is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WebhookFormat {
    /// That of Teams for a URL of Teams, and else the plain one.
    #[default]
    Auto,
    /// For Slack, Discord, and programs.
    Plain,
    /// With an Adaptive Card.
    Teams,
}

impl Choice for WebhookFormat {
    const ALL: &'static [Self] = &[Self::Auto, Self::Plain, Self::Teams];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Plain => "plain",
            Self::Teams => "teams",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Auto => "by its URL",
            Self::Plain => "for Slack, Discord and programs",
            Self::Teams => "with an Adaptive Card",
        }
    }
}
