#![no_main]

const PART: &[u8] = include_bytes!("../../tests/samples/towns.parquet");

// The bytes are the one file of a log: a checkpoint if they start as Parquet does, and else a commit.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let kind = if data.starts_with(b"PAR1") { "checkpoint.parquet" } else { "json" };
    betwixt_fuzz::read_folder(&[(&format!("_delta_log/{:020}.{kind}", 0), data), ("towns.parquet", PART)]);
});
