//! Lines of text from a stream, each as soon as it has come, and decoded as a file's text is.

use std::io::{BufRead, BufReader, Read};

use dacapo_lang::decode;

pub(super) struct Lines<R> {
    input: BufReader<R>,
    /// The stream's first bytes, if they tell its encoding. Each later line is decoded behind them.
    start: Option<Vec<u8>>,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self { input: BufReader::new(input), start: None }
    }

    /// With its line end, unless the stream ends first or the line has more than `longest` bytes as text. Empty at the
    /// stream's end.
    pub fn next(&mut self, longest: usize) -> String {
        let mut bytes = self.start.clone().unwrap_or_default();
        let skipped = decode(&bytes).len();
        // UTF-16 takes up to twice the bytes of the text, and the last byte of its line end can come after the 10.
        let mut input = self.input.by_ref().take(2 * longest as u64 + 8);
        while input.read_until(b'\n', &mut bytes).unwrap_or(0) > 0 && !is_whole(&bytes) {
            if input.by_ref().take(1).read_to_end(&mut bytes).is_err() || is_whole(&bytes) {
                break;
            }
        }
        self.start.get_or_insert_with(|| {
            // Only a byte-order mark, or a letter in UTF-16, is shorter as text than as bytes.
            let mut starts = [2, 3].into_iter().filter_map(|length| bytes.get(..length));
            starts.find(|start| decode(start).len() < start.len()).unwrap_or_default().into()
        });
        decode(&bytes).split_off(skipped)
    }

    /// Whether more has come already.
    pub fn has_more(&self) -> bool {
        !self.input.buffer().is_empty()
    }
}

fn is_whole(line: &[u8]) -> bool {
    decode(line).ends_with('\n')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<String> {
        let mut lines = Lines::new(bytes);
        std::iter::repeat_with(|| lines.next(100)).take_while(|line| !line.is_empty()).collect()
    }

    #[test]
    fn every_encoding_of_a_file_gives_the_same_lines_from_a_stream() {
        let expected = ["(a)\r\n", "\n", "é \u{10a} \u{a0a}\n", "b"];
        for text in [expected.concat(), format!("\u{feff}{}", expected.concat())] {
            let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for bytes in [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                assert_eq!(lines(&bytes), expected, "{bytes:x?}");
            }
        }
        assert_eq!(lines(b"a\n\xe9\n"), ["a\n", "é\n"]);
    }

    #[test]
    fn a_line_without_end_is_cut_off_beyond_the_limit() {
        assert!((101..300).contains(&Lines::new(std::io::repeat(b'a')).next(100).len()));
    }
}
