#![no_main]

// Whatever does not start as xz does would only repeat the work of the target `detect`.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"\xfd7zXZ\0") {
        betwixt_fuzz::read(data, None);
    }
});
