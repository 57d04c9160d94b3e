//! Reads a program's file, however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Source};

const LARGEST_FILE: u64 = Source::LARGEST as u64;

impl Source {
    /// The most bytes that a program may have.
    pub const LARGEST: usize = 16 << 20;

    /// Takes UTF-8 and UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
    pub fn read(path: &Path) -> Result<Arc<Self>, Diagnostic> {
        let refuse =
            |cause: &dyn std::fmt::Display| Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
        if read.map_err(|error| refuse(&error))? as u64 > LARGEST_FILE {
            return Err(refuse(&format_args!("a program may have at most {} MB", LARGEST_FILE >> 20)));
        }
        let text = decode(&bytes);
        if text.contains('\0') {
            return Err(refuse(&"it is not a text file"));
        }
        Ok(Self::new(path.display().to_string(), text))
    }
}

/// Text from bytes in any encoding that [`Source::read`] takes.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes, str::from_utf8(bytes)) {
        (Some((encoding, _)), ..) => encoding,
        (None, [1..=0x7f, 0, ..], _) => UTF_16LE,
        (None, [0, 1..=0x7f, ..], _) => UTF_16BE,
        (None, _, Ok(text)) => return text.to_owned(),
        (None, _, Err(_)) => WINDOWS_1252,
    };
    encoding.decode_with_bom_removal(bytes).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "(print \"é\")";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let with_mark = |mark: &[u8], bytes: &[u8]| [mark, bytes].concat();
        let marked = [with_mark(b"\xef\xbb\xbf", text.as_bytes()), with_mark(b"\xff\xfe", &little)];
        for bytes in marked.into_iter().chain([text.into(), little, big, b"(print \"\xe9\")".into()]) {
            assert_eq!(decode(&bytes), text);
        }
    }
}
