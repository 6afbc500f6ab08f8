//! Ctrl-C and SIGTERM: remove half-written files, then stop at once, in whatever stage.

/// Takes over the two signals for the rest of the process.
#[cfg(unix)]
pub(super) fn clean_up_on_signal() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // A limit on the size of files should fail a write, as a full disk does, and not kill.
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)));

    // If this fails the signals keep their default, which stops just as well but may leave a temporary file.
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().name("signals".into()).spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
        drop(ready);
        let Some(signal) = signals.forever().next() else { return };
        let _no_more_files = betwixt_formats::write::discard_unfinished();
        // Dying of the signal tells a shell to stop its loop too. A container's first process cannot.
        if std::process::id() != 1 {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        std::process::exit(128 + signal);
    });
    let _ = wait.recv();
}

#[cfg(not(unix))]
pub(super) fn clean_up_on_signal() {}
