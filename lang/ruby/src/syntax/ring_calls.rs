//! Sonic Pi's one addition to Ruby's syntax: `(ring 1, 2)` means `ring(1, 2)`.
//!
//! The rewritten text has the length of the original, so places in one are places in the other.

use dacapo_core::text::Source;

/// The functions that may be called this way, in the order in which Sonic Pi rewrites them.
pub(super) const RING_FUNCTIONS: &str = "bools stretch knit spread range line halves doubles vector ring ramp \
    octs midi_notes note_range scale chord_degree chord chord_invert sample_paths sample_names";

pub(super) fn rewrite(source: &Source, text: &mut [u8]) {
    let mut brackets: Vec<usize> = source.text().match_indices('(').map(|(at, _)| at).collect();
    for name in RING_FUNCTIONS.split(' ') {
        for bracket in &mut brackets {
            let blanks = text[*bracket + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            let Some(after) = text[*bracket + 1 + blanks..].strip_prefix(name.as_bytes()) else { continue };
            let gap = after.iter().take_while(|&&byte| byte == b',' || byte.is_ascii_whitespace()).count();
            if gap > 0 {
                text[*bracket] = b' ';
                *bracket += 1 + blanks + name.len();
                text[*bracket..*bracket + gap].fill(b' ');
                text[*bracket] = b'(';
            }
        }
    }
}
