#![no_main]

#[path = "../../crates/formats/src/read/time/spelling.rs"]
mod spelling;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(billionths) = spelling::number(text) {
        let float: f64 = text.replace(',', ".").parse().expect("a number");
        assert!((billionths as f64 / 1e9 - float).abs() <= 1.1e-9 + float.abs() * 1e-12);
        spelling::run_together(billionths / 1_000_000_000);
    }
    let Some(date) = spelling::date(text) else { return };
    for time in date.readings.into_iter().flatten() {
        // Where jiff reads the same text, it must find the same moment.
        assert!(text.parse().ok().is_none_or(|theirs: jiff::Timestamp| theirs.as_nanosecond() == time));
        if let Some(own) = jiff::Timestamp::from_nanosecond(time).ok().filter(|own| own.as_second() > -62_167_219_200) {
            assert_eq!(spelling::date(&own.to_string()).expect("ISO 8601").readings, [Some(time); 3]);
        }
    }
});
