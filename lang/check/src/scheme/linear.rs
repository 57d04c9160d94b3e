//! Numbers as sums of unknowns, so that `(+ beat duration)` less `beat` is `duration`, whatever `beat` is.

use crate::Interval;

/// What is left of a sum, if it is this much smaller than its parts, is rounding.
const DUST: f64 = 1e-11;

/// A sum of more unknowns than this becomes one unknown.
const MOST_TERMS: usize = 24;

const MOST_BEATS: f64 = 64.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Linear {
    constant: f64,
    /// In the order of the unknowns.
    terms: Vec<Term>,
    /// The metronome that a part of it was asked of.
    pub metronome: Option<usize>,
    /// It counts beats, and nothing has made samples of it.
    pub is_a_beat: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Term {
    unknown: usize,
    bounds: Interval,
    factor: f64,
}

/// Hands out unknowns.
#[derive(Default)]
pub(super) struct Unknowns(usize);

impl Unknowns {
    /// A number of its own, even if the bounds leave it only one value.
    pub fn symbol(&mut self, bounds: Interval) -> Linear {
        self.0 += 1;
        Linear { terms: vec![Term { unknown: self.0, bounds, factor: 1.0 }], ..Linear::default() }
    }

    pub fn within(&mut self, bounds: Interval) -> Linear {
        bounds.exact().map_or_else(|| self.symbol(bounds), Linear::from)
    }

    pub fn sum(&mut self, a: &Linear, b: &Linear) -> Linear {
        let sum = a.plus(b, 1.0);
        if sum.terms.len() > MOST_TERMS { self.within(sum.bounds()) } else { sum }
    }

    pub fn product(&mut self, a: &Linear, b: &Linear) -> Linear {
        match (a.as_constant().or(a.exact().filter(|_| b.as_constant().is_none())), b.exact()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => self.within(a.bounds() * b.bounds()),
        }
    }

    pub fn quotient(&mut self, a: &Linear, b: &Linear) -> Linear {
        match b.exact().filter(|divisor| *divisor != 0.0) {
            Some(divisor) => a.times(1.0 / divisor),
            None => self.within(a.bounds() / b.bounds()),
        }
    }

    /// Either of the two. What they have in common stays.
    pub fn either(&mut self, a: &Linear, b: &Linear) -> Linear {
        let shared = Linear {
            constant: 0.0,
            terms: a.terms.iter().filter(|term| b.terms.contains(term)).copied().collect(),
            metronome: a.metronome.or(b.metronome),
            is_a_beat: false,
        };
        let rest = self.within(a.minus(&shared).bounds().hull(b.minus(&shared).bounds()));
        Linear { is_a_beat: a.is_a_beat && b.is_a_beat, ..self.sum(&shared, &rest) }
    }
}

impl From<f64> for Linear {
    fn from(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }
}

impl Linear {
    pub fn bounds(&self) -> Interval {
        let each = self.terms.iter().map(|term| term.bounds * Interval::exactly(term.factor));
        each.fold(Interval::around([self.constant]), |sum, part| match (sum.exact(), part.exact()) {
            (Some(a), Some(b)) => Interval::around([clean_sum(a, b)]),
            _ => sum + part,
        })
    }

    pub fn exact(&self) -> Option<f64> {
        self.bounds().exact()
    }

    fn as_constant(&self) -> Option<f64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn asked_of(self, metronome: usize) -> Self {
        Self { metronome: Some(metronome), is_a_beat: false, ..self }
    }

    pub fn as_a_beat(&self) -> Self {
        Self { is_a_beat: true, ..self.clone() }
    }

    /// Whether it can be a number of beats, and hardly a length in samples.
    pub fn may_be_beats(&self) -> bool {
        self.is_a_beat || self.metronome.is_none() && self.bounds().min.abs().max(self.bounds().max.abs()) <= MOST_BEATS
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { is_a_beat: false, ..Self::default().plus(self, factor) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(other, -1.0)
    }

    /// Adds `factor` times `other`.
    pub fn plus(&self, other: &Self, factor: f64) -> Self {
        let mut terms = self.terms.clone();
        for term in &other.terms {
            match terms.binary_search_by_key(&term.unknown, |own| own.unknown) {
                Ok(found) => terms[found].factor = clean_sum(terms[found].factor, term.factor * factor),
                Err(place) => terms.insert(place, Term { factor: term.factor * factor, ..*term }),
            }
        }
        terms.retain(|term| term.factor != 0.0);
        Self {
            constant: clean_sum(self.constant, other.constant * factor),
            terms,
            metronome: self.metronome.or(other.metronome),
            is_a_beat: (self.is_a_beat || other.is_a_beat) && self.may_be_beats() && other.may_be_beats(),
        }
    }
}

fn clean_sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() < DUST * a.abs() { 0.0 } else { a + b }
}
