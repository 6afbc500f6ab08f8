//! Starts a coordinator.

use std::sync::Arc;
use std::time::Duration;

use super::handle::CoordinatorHandle;
use super::settings::Settings;
use super::shared::Shared;
use super::web::server::Server;
use super::{connections, queue, state_disk};
use crate::contact::Contact;
use crate::net::listener::{Listener, ListenerGuard};
use betwixt_engine::Result;

/// How often old jobs are looked for when none ends. A round choice.
const CLEARING_INTERVAL: Duration = Duration::from_secs(60);

/// A coordinator that listens. It takes in workers and jobs at once, but runs none before [`Self::run_queue`].
pub struct Coordinator {
    shared: Arc<Shared>,
    contact: Contact,
    _listening: ListenerGuard,
}

impl Coordinator {
    /// Opens the port, and takes up the jobs that are in the state folder.
    pub fn start(settings: Settings) -> Result<Self> {
        let listener = Listener::bind(&settings.listen, &settings.token)?;
        let contact = Contact { address: listener.local_address().to_string(), token: settings.token.clone() };
        let shared = Arc::new(Shared::open(settings, listener.address)?);
        state_disk::open(&shared);
        let web = Server::new(&shared)?;

        let for_connections = Arc::clone(&shared);
        let listening = listener
            .accept_in_background(move |socket, pending| connections::serve(&for_connections, &web, socket, pending));
        let for_disk = Arc::clone(&shared);
        std::thread::spawn(move || state_disk::watch(&for_disk));
        let for_clearing = Arc::clone(&shared);
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(CLEARING_INTERVAL);
                for_clearing.clear_old_jobs(&mut for_clearing.state());
            }
        });
        shared.log(&format!("listening on {}", shared.address));
        Ok(Self { shared, contact, _listening: listening })
    }

    /// How this machine reaches it.
    pub fn contact(&self) -> Contact {
        self.contact.clone()
    }

    pub(crate) fn handle(&self) -> CoordinatorHandle {
        CoordinatorHandle::new(Arc::clone(&self.shared), self.contact())
    }

    /// Runs the jobs, for ever.
    pub fn run_queue(&self) -> ! {
        queue::run(&self.shared)
    }
}
