//! What only a program may do to its process, and the library does not: handle signals, and set the panic hook.
//!
//! On Ctrl-C, SIGTERM or SIGHUP the process removes its half-written files and stops at once, in whatever stage.

use std::sync::Once;

use betwixt_formats::read::container::is_panic_caught;

/// Takes over the signals for the rest of the process, and calls [`silence_caught_panics`].
pub(super) fn clean_up_on_signal() {
    silence_caught_panics();
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(signals::install);
}

/// Keeps a panic from being printed if a reader is about to report it as a damaged file.
pub(super) fn silence_caught_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !is_panic_caught() {
                print(panic);
            }
        }));
    });
}

#[cfg(unix)]
mod signals {
    use std::ffi::c_int;
    use std::sync::{Arc, mpsc};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    pub(super) fn install() {
        // A limit on the size of files should fail a write, as a full disk does, and not kill.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());

        let mut fatal = vec![SIGINT, SIGTERM];
        // `nohup` starts a process with SIGHUP ignored, and a handler would undo that.
        if !is_hangup_ignored() {
            fatal.push(SIGHUP);
        }

        // If the thread cannot start, the signals keep their default: it stops as well, but may leave a temporary file.
        let (ready, wait) = mpsc::channel::<()>();
        let _ = std::thread::Builder::new().name("signals".into()).spawn(move || {
            let Ok(mut signals) = Signals::new(fatal) else { return };
            drop(ready);
            if let Some(signal) = signals.forever().next() {
                die_of(signal);
            }
        });
        let _ = wait.recv();
    }

    fn die_of(signal: c_int) -> ! {
        let _no_more_files = betwixt_formats::write::discard_unfinished();
        // Dying of the signal tells a shell to stop its loop too. A container's first process cannot.
        if std::process::id() != 1 {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        std::process::exit(128 + signal);
    }

    /// Neither the standard library nor signal-hook can ask for a signal's disposition.
    #[allow(unsafe_code)]
    fn is_hangup_ignored() -> bool {
        /// The same on every Unix.
        const SIG_IGN: usize = 1;
        unsafe extern "C" {
            fn signal(number: c_int, handler: usize) -> usize;
        }
        // SAFETY: this is the C library's `signal`, whose handlers are the size of a pointer. It is given only SIG_IGN
        // and the disposition that it has just returned.
        unsafe {
            let earlier = signal(SIGHUP, SIG_IGN);
            signal(SIGHUP, earlier);
            earlier == SIG_IGN
        }
    }
}

/// Windows has no signals. On Ctrl-C, Ctrl-Break or the closing of the console, it calls a handler on a new thread.
#[cfg(windows)]
#[allow(unsafe_code)]
mod signals {
    const TRUE: i32 = 1;
    const FALSE: i32 = 0;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }

    pub(super) fn install() {
        // SAFETY: the declaration is that of Windows, and the handler is a function that any thread may call.
        // If this fails, the process stops as well, but may leave a temporary file.
        unsafe { SetConsoleCtrlHandler(clean_up, TRUE) };
    }

    extern "system" fn clean_up(_event: u32) -> i32 {
        // The guard is never dropped, so that no more files are made.
        std::mem::forget(betwixt_formats::write::discard_unfinished());
        // The default handler comes next, and ends the process.
        FALSE
    }
}
