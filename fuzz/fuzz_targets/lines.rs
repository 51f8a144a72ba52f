#![no_main]

use entail::{Format, parity};

libfuzzer_sys::fuzz_target!(|lines: &[u8]| {
    parity::assert_lines_read_as_in_oxttl(lines, Format::NTriples);
    parity::assert_lines_read_as_in_oxttl(lines, Format::NQuads);
});
