#![no_main]

libfuzzer_sys::fuzz_target!(|patch: &[u8]| entail::parity::assert_patch_reads_as_in_oxttl(patch));
