//! Takes the bytes as one unpacked block of an OpenStreetMap PBF file, since a change to a packed one seldom gets past
//! its checksum.

#![no_main]

/// A header that asks for no features: the size of its own header, its type, its size, and its empty data.
const START: &[u8] = b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x02\x0a\0";

/// A number in four bytes of seven bits, the lowest first.
fn varint(number: usize) -> [u8; 4] {
    [number as u8 | 0x80, (number >> 7) as u8 | 0x80, (number >> 14) as u8 | 0x80, (number >> 21) as u8 & 0x7f]
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let blob = [b"\x0a", &varint(data.len())[..], data].concat();
    let header = [b"\0\0\0\x0e\x0a\x07OSMData\x18", &varint(blob.len())[..]].concat();
    betwixt_fuzz::read(&[START, &header, &blob].concat(), Some(betwixt::Format::Osm));
});
