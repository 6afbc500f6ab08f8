#![no_main]

// Two partitions of one table: the bytes, and the same cut in half, so that the parts differ and share a header.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    betwixt_fuzz::read_folder(&[("length=1/part-0", data), ("length=2/part-0", &data[..data.len() / 2])]);
});
