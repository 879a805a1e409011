//! The XTA reader, and with no prefix the decoding of any file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| zonescope_fuzz::read("", bytes));
