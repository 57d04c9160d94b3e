//! Finds a stretch of one version of a text in another.

use std::ops::Range;

/// The bytes of `old` that differ from `new`, and what `new` has in their stead.
pub fn difference<'a>(old: &str, new: &'a str) -> (Range<usize>, &'a str) {
    let start = common(old.chars(), new.chars());
    let end = common(old[start..].chars().rev(), new[start..].chars().rev());
    (start..old.len() - end, &new[start..new.len() - end])
}

/// Where `bytes` of `then` are in `now`: of the places that have the same text, the one whose surroundings agree
/// the furthest. None if that text has been changed since.
pub fn relocate(then: &str, bytes: Range<usize>, now: &str) -> Option<Range<usize>> {
    const SURROUNDINGS: usize = 200;
    let (changed, replacement) = difference(then, now);
    if bytes.end <= changed.start {
        return Some(bytes);
    } else if bytes.start >= changed.end {
        let moved = |byte: usize| byte + replacement.len() - changed.len();
        return Some(moved(bytes.start)..moved(bytes.end));
    }
    let agreement = |start: &usize| {
        let before = common(then[..bytes.start].chars().rev().take(SURROUNDINGS), now[..*start].chars().rev());
        let after = common(then[bytes.end..].chars().take(SURROUNDINGS), now[start + bytes.len()..].chars());
        (before.min(after) > 0).then_some(before + after)
    };
    let found = now.match_indices(&then[bytes.clone()]).map(|(start, _)| start);
    let (_, start) = found.filter_map(|start| Some((agreement(&start)?, start))).max()?;
    Some(start..start + bytes.len())
}

/// In bytes.
fn common(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other).take_while(|(one, other)| one == other).map(|(c, _)| c.len_utf8()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_found_among_its_namesakes_whatever_was_typed_around_it() {
        let then = "(a x) (b x) (c x)";
        assert_eq!(relocate(then, 9..10, "é (a x) (b x) (c x)"), Some(12..13));
        assert_eq!(relocate(then, 9..10, "(d x) (a x) (b x) (c x) x"), Some(15..16));
        assert_eq!(relocate(then, 9..10, "(a) (b y) (c)"), None);
    }

    #[test]
    fn a_difference_never_splits_a_character() {
        assert_eq!(difference("aéb", "aèb"), (1..3, "è"));
        assert_eq!(difference("aa", "aaa"), (2..2, "a"));
    }
}
