//! Editors count in UTF-16 units, and dacapo in bytes.

use std::ops::Range;

/// Whatever lies beyond a line or the text, or inside a character, is moved to the nearest place that there is.
pub struct Offsets<'a> {
    text: &'a str,
    /// Where each line starts, in bytes and in units.
    lines: Vec<(usize, usize)>,
}

impl<'a> Offsets<'a> {
    pub fn of(text: &'a str) -> Self {
        let (mut lines, mut start) = (Vec::new(), (0, 0));
        for line in text.split('\n') {
            lines.push(start);
            start = (start.0 + line.len() + 1, start.1 + units(line) + 1);
        }
        Self { text, lines }
    }

    /// Both count from 0.
    pub fn line_and_column(&self, byte: usize) -> (usize, usize) {
        let byte = self.text.floor_char_boundary(byte);
        let line = self.lines.partition_point(|start| start.0 <= byte) - 1;
        (line, units(&self.text[self.lines[line].0..byte]))
    }

    pub fn byte_in_line(&self, line: usize, column: usize) -> usize {
        let Some(&(start, _)) = self.lines.get(line) else { return self.text.len() };
        let mut passed = 0;
        let is_reached = |c: char| {
            passed += c.len_utf16();
            c == '\n' || passed > column
        };
        self.text[start..].find(is_reached).map_or(self.text.len(), |offset| start + offset)
    }

    pub fn unit(&self, byte: usize) -> usize {
        let (line, column) = self.line_and_column(byte);
        self.lines[line].1 + column
    }

    pub fn units(&self, bytes: &Range<usize>) -> [usize; 2] {
        [self.unit(bytes.start), self.unit(bytes.end)]
    }

    pub fn byte(&self, unit: usize) -> usize {
        let line = self.lines.partition_point(|start| start.1 <= unit) - 1;
        self.byte_in_line(line, unit - self.lines[line].1)
    }
}

fn units(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.encode_utf16().count() }
}

#[cfg(test)]
mod tests {
    use super::Offsets;

    #[test]
    fn every_place_is_found_again_and_any_other_is_moved_to_one() {
        let text = "a🎵é\n\nb";
        let offsets = Offsets::of(text);
        for byte in (0..=text.len()).filter(|&byte| text.is_char_boundary(byte)) {
            assert_eq!(offsets.unit(byte), text[..byte].encode_utf16().count());
            assert_eq!(offsets.byte(offsets.unit(byte)), byte);
        }
        assert_eq!([offsets.byte_in_line(0, 2), offsets.byte_in_line(0, 99), offsets.byte(99)], [1, 7, 10]);
    }
}
