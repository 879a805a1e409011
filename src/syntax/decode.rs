//! Tells a file's encoding from its bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes `bytes`. What the bytes show outranks what an XML prolog claims, as editors convert a
/// file and leave its prolog alone.
pub fn to_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(text) = utf32(bytes) {
        return Cow::Owned(text);
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    let encoding = match (bytes, std::str::from_utf8(bytes)) {
        ([1..=127, 0, _, 0, ..], _) => UTF_16LE,
        ([0, 1..=127, 0, _, ..], _) => UTF_16BE,
        (_, Ok(text)) => return Cow::Borrowed(text),
        (_, Err(_)) => declared(bytes).unwrap_or(WINDOWS_1252),
    };
    encoding.decode_without_bom_handling(bytes).0
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let (unit, rest): (fn([u8; 4]) -> u32, _) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => (u32::from_le_bytes, rest),
        [0, 0, 0xfe, 0xff, rest @ ..] => (u32::from_be_bytes, rest),
        _ => return None,
    };
    rest.as_chunks().0.iter().map(|&four| char::from_u32(unit(four))).collect()
}

/// The legacy encoding that an XML prolog names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let prolog = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = prolog.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|&e| e != UTF_8 && e.is_ascii_compatible())
}
