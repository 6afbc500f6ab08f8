//! Posts one job's news in the order in which it happened, on a thread of its own: a slow webhook must hold up no run.

use std::sync::mpsc::{self, SyncSender};

use crate::coordinator::handle::CoordinatorHandle;
use crate::schedule::news::News;
use crate::schedule::webhook::Webhook;

/// A job that runs every second must not pile up news for a service that is down. A round choice.
const MAX_UNSENT: usize = 100;

pub(super) struct Outbox {
    coordinator: CoordinatorHandle,
    /// The thread starts with the first news, and ends when this is dropped and all is sent.
    unsent: Option<SyncSender<(Webhook, News)>>,
}

impl Outbox {
    pub fn new(coordinator: CoordinatorHandle) -> Self {
        Self { coordinator, unsent: None }
    }

    pub fn post(&mut self, webhook: &Webhook, news: News) {
        if !webhook.wants(&news) {
            return;
        }
        let job = news.job.clone();
        self.unsent = self.unsent.take().or_else(|| self.start());
        if self.unsent.as_ref().is_none_or(|unsent| unsent.try_send((webhook.clone(), news)).is_err()) {
            self.coordinator.log(&job, "the webhook was not told: too much news is waiting for it");
        }
    }

    fn start(&self) -> Option<SyncSender<(Webhook, News)>> {
        let (sender, unsent) = mpsc::sync_channel::<(Webhook, News)>(MAX_UNSENT);
        let coordinator = self.coordinator.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            for (webhook, news) in unsent {
                if let Err(fault) = webhook.tell(&news) {
                    coordinator.log(&news.job, &fault.to_string());
                }
            }
        });
        thread.ok().map(|_| sender)
    }
}
