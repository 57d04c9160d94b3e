//! The values that an option may have, written as intervals and sets: `[0,1)`, `{0,1,2}`, `[0,)|{-1}`.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

/// The default allows any value.
#[derive(Clone, Debug, Default)]
pub struct Range(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Interval(Bound<f64>, Bound<f64>),
    Set(Vec<f64>),
}

impl Range {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        text.split('|').map(Piece::parse).collect::<Option<_>>().map(Self)
    }

    pub(crate) fn not_negative() -> Self {
        Self(vec![Piece::Interval(Included(0.0), Unbounded)])
    }

    pub fn allows(&self, value: f64) -> bool {
        let allows = |piece: &Piece| match piece {
            &Piece::Interval(low, high) => (low, high).contains(&value),
            Piece::Set(members) => members.contains(&value),
        };
        self.0.is_empty() || self.0.iter().any(allows)
    }

    pub fn in_words(&self) -> String {
        self.0.iter().map(Piece::in_words).collect::<Vec<_>>().join(", or ")
    }
}

impl Piece {
    fn parse(text: &str) -> Option<Self> {
        if let Some(members) = text.strip_prefix('{') {
            let members = members.strip_suffix('}')?.split(',').map(|member| member.trim().parse().ok());
            return members.collect::<Option<_>>().map(Self::Set);
        }
        let (low, high) = text.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?.split_once(',')?;
        let bound = |number: &str, is_included| match number.trim() {
            "" => Some(Unbounded),
            number => number.parse().ok().map(if is_included { Included } else { Excluded }),
        };
        Some(Self::Interval(bound(low, text.starts_with('['))?, bound(high, text.ends_with(']'))?))
    }

    fn in_words(&self) -> String {
        let in_words = |bound: &Bound<f64>, included, excluded| match bound {
            Included(number) => Some(format!("{included} {number}")),
            Excluded(number) => Some(format!("{excluded} {number}")),
            Unbounded => None,
        };
        match self {
            Self::Set(members) => members.iter().map(f64::to_string).collect::<Vec<_>>().join(" or "),
            Self::Interval(low, high) => {
                let bounds = [in_words(low, "at least", "above"), in_words(high, "at most", "below")];
                bounds.into_iter().flatten().collect::<Vec<_>>().join(" and ")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(text: &str) -> Range {
        Range::parse(text).unwrap()
    }

    #[test]
    fn a_range_knows_whether_its_ends_belong_to_it() {
        assert_eq!([0.0, 130.9, 131.0].map(|value| range("[0,131)").allows(value)), [true, true, false]);
        assert_eq!([-1.0, -0.5, 2.0].map(|value| range("[0,)|{-1}").allows(value)), [true, false, true]);
        assert_eq!(range("(0,1]|{2,3}").in_words(), "above 0 and at most 1, or 2 or 3");
    }

    #[test]
    fn what_is_no_range_is_refused() {
        assert!(["", "[", "[0]", "0,1", "{}", "{0,x}", "[0,1,2]", "é"].iter().all(|text| Range::parse(text).is_none()));
    }
}
