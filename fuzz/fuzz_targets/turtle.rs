#![no_main]

use entail::Format::{TriG, Turtle};

// The first byte chooses the format, and the size of the chunks.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [choice, text @ ..] = data {
        let document = [b"@prefix : <http://e/> .\n", text].concat();
        let format = if choice % 4 == 0 { Turtle } else { TriG };
        entail::parity::assert_turtle_reads_as_in_oxttl(
            &document,
            format,
            1 + usize::from(choice / 4),
        );
    }
});
