//! Takes the bytes as the shape of a feature, as GeoPackage and GeoParquet store it.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| drop(betwixt_formats::geo::Shapes::default().push_wkb(data)));
