#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| betwixt_fuzz::read_shapefile("dbf", data));
