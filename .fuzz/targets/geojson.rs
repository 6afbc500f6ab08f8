#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| betwixt_fuzz::read(data, Some(betwixt::Format::Geojson)));
