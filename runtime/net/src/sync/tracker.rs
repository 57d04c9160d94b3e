//! Estimates another clock's offset and skew from messages whose delays are unknown.
//!
//! A delay is never negative, so a message one way bounds the offset from above, and one the other way from below.
//! Of each batch of exchanges only the tightest bound on either side is kept, which is the message that was delayed
//! least. A line is fitted through the middles of the batches, and the narrow ones count most.

use std::collections::VecDeque;

use dacapo_time::Steady;

use super::Line;

const MOST_BATCHES: usize = 32;
/// How far a crystal is expected to be off, and the most that is believed.
const USUAL_SKEW: f64 = 250e-6;
const LARGEST_SKEW: f64 = 5e-3;
/// Seconds. No reading is trusted more than this.
const RESOLUTION: f64 = 2e-6;
/// So many exchanges in a row that miss the line by more than the tolerance mean that the other clock was set.
const CONTRADICTIONS: u32 = 3;
const TOLERANCE: f64 = 2e-3;

/// A bound on the offset at a moment.
#[derive(Clone, Copy, Debug)]
struct Bound {
    at: Steady,
    offset: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange {
    upper: Bound,
    lower: Bound,
}

impl Exchange {
    /// A question and its answer: `arrived` and `left` are by the other clock.
    pub fn new(sent: Steady, arrived: f64, left: f64, received: Steady) -> Self {
        Self {
            upper: Bound { at: sent, offset: arrived - sent.0 },
            lower: Bound { at: received, offset: left - received.0 },
        }
    }

    /// The other clock showed `reading` at `seen` or before. Nothing bounds it from above, so it counts as a narrow
    /// exchange only in comparison with others of its kind.
    pub fn one_way(reading: f64, seen: Steady) -> Self {
        let lower = Bound { at: seen, offset: reading - seen.0 };
        Self { upper: Bound { offset: f64::INFINITY, ..lower }, lower }
    }

    pub fn offset(&self) -> f64 {
        self.middle().offset
    }

    /// There and back.
    pub fn delay(&self) -> f64 {
        self.upper.offset - self.lower.offset
    }

    fn middle(&self) -> Bound {
        if self.upper.offset.is_infinite() {
            return self.lower;
        }
        Bound {
            at: Steady(self.upper.at.0.midpoint(self.lower.at.0)),
            offset: self.upper.offset.midpoint(self.lower.offset),
        }
    }

    /// How much room it leaves, up to a constant.
    fn width(&self, line: &Line) -> f64 {
        let below = -self.lower.above(line);
        if self.upper.offset.is_infinite() { 2.0 * below } else { self.upper.above(line) + below }
    }

    fn tightened(self, other: Self, line: &Line) -> Self {
        Self {
            upper: if other.upper.above(line) < self.upper.above(line) { other.upper } else { self.upper },
            lower: if other.lower.above(line) > self.lower.above(line) { other.lower } else { self.lower },
        }
    }
}

impl Bound {
    fn above(&self, line: &Line) -> f64 {
        self.offset - line.offset_at(self.at)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    batches: VecDeque<Exchange>,
    /// Exchanges to a batch. It doubles as they come in, so that the first estimate comes soon.
    batch_size: usize,
    largest_batch: usize,
    in_last_batch: usize,
    count: u64,
    contradictions: u32,
    expected_skew: f64,
    line: Line,
    error: f64,
    delay: f64,
}

impl Tracker {
    /// It remembers 32 batches of up to `largest_batch` exchanges.
    pub fn new(largest_batch: usize, expected_skew: f64) -> Self {
        Self {
            batches: VecDeque::new(),
            batch_size: 1,
            largest_batch,
            in_last_batch: 0,
            count: 0,
            contradictions: 0,
            expected_skew,
            line: Line { skew: expected_skew, ..Line::default() },
            error: 0.0,
            delay: 0.0,
        }
    }

    /// Forgets all but the skew.
    pub fn restart(&mut self) {
        *self = Self::new(self.largest_batch, self.line.skew);
    }

    /// The exchanges that the estimate rests on, with those that it has forgotten.
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn line(&self) -> Option<Line> {
        (self.count > 0).then_some(self.line)
    }

    /// The scatter of the batches about the line, in seconds. A path that is slower one way does not show in it.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The shortest way there and back.
    pub fn delay(&self) -> f64 {
        self.delay
    }

    pub fn add(&mut self, exchange: Exchange) {
        if self.is_contradicted_by(&exchange) {
            self.contradictions += 1;
            if self.contradictions < CONTRADICTIONS {
                return;
            }
            self.restart();
        }
        self.contradictions = 0;
        self.count += 1;
        match self.batches.back_mut().filter(|_| self.in_last_batch < self.batch_size) {
            Some(last) => {
                *last = last.tightened(exchange, &self.line);
                self.in_last_batch += 1;
                // A batch that is still filling changes the line little.
                if !self.in_last_batch.is_multiple_of(4) {
                    return;
                }
            }
            None => {
                self.make_room();
                self.batches.push_back(exchange);
                self.in_last_batch = 1;
            }
        }
        self.fit(exchange.lower.at);
    }

    fn is_contradicted_by(&self, exchange: &Exchange) -> bool {
        let tolerance = TOLERANCE + 3.0 * self.error + 2.0 * USUAL_SKEW * exchange.lower.at.since(self.line.at);
        let misses = exchange.upper.above(&self.line) < -tolerance || exchange.lower.above(&self.line) > tolerance;
        // The first few may all have been slow. Then it is they that are wrong, and the weights see to that.
        let is_better = exchange.delay().is_finite() && exchange.delay() < self.delay - tolerance;
        self.count > 0 && misses && !is_better
    }

    fn make_room(&mut self) {
        if self.batches.len() < MOST_BATCHES {
        } else if self.batch_size < self.largest_batch {
            let pairs = self.batches.make_contiguous().chunks_exact(2);
            self.batches = pairs.map(|pair| pair[0].tightened(pair[1], &self.line)).collect();
            self.batch_size *= 2;
        } else {
            self.batches.pop_front();
        }
    }

    /// Weighted least squares, with the expected skew as one more observation.
    fn fit(&mut self, now: Steady) {
        let mut widths: Vec<f64> = self.batches.iter().map(|batch| batch.width(&self.line)).collect();
        let unsorted = widths.clone();
        widths.sort_by(f64::total_cmp);
        let (narrowest, scatter) = (widths[0], (widths[widths.len() / 3] - widths[0]) / 2.0 + RESOLUTION);
        // With few batches, even the narrowest may be far wider than the path.
        let doubt = if self.batches[0].delay().is_finite() { narrowest.max(0.0) / 2.0 } else { TOLERANCE };
        let scatter = scatter + doubt / (self.count as f64).powi(2);
        let weighed = |(batch, width): (&Exchange, f64)| {
            let middle = batch.middle();
            (((width - narrowest) / 2.0 + scatter).powi(-2), middle.at.since(now), middle.offset)
        };
        let points: Vec<(f64, f64, f64)> = self.batches.iter().zip(unsorted).map(weighed).collect();
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(weight, x, y)| weight * term(x, y)).sum::<f64>();
        let (total, base) = (sum(&|_, _| 1.0), points[0].2);
        let (mean_x, mean_y) = (sum(&|x, _| x) / total, base + sum(&|_, y| y - base) / total);
        let prior = USUAL_SKEW.powi(-2);
        let covariance = sum(&|x, y| (x - mean_x) * (y - mean_y)) + prior * self.expected_skew;
        let skew = (covariance / (sum(&|x, _| (x - mean_x).powi(2)) + prior)).clamp(-LARGEST_SKEW, LARGEST_SKEW);
        let offset = mean_y - skew * mean_x;
        self.line = Line { at: now, offset, skew };
        self.error = (sum(&|x, y| (y - offset - skew * x).powi(2)) / total).sqrt().max(doubt / self.count as f64);
        self.delay = narrowest.max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    const OTHER: Line = Line { at: Steady(0.0), offset: 10.0, skew: 200e-6 };

    fn exchange(other: &Line, sent: Steady, there: f64, back: f64) -> Exchange {
        let reading = other.read(sent.plus(there));
        Exchange::new(sent, reading, reading, sent.plus(there + back))
    }

    fn miss(tracker: &Tracker, other: &Line, at: Steady) -> f64 {
        (tracker.line().unwrap().read(at) - other.read(at)).abs()
    }

    #[test]
    fn slow_exchanges_do_not_move_the_estimate() {
        let (mut tracker, mut random) = (Tracker::new(16, 0.0), Pcg64::seed_from_u64(1));
        for count in 0..2000 {
            let stall = if random.random_bool(0.4) { random.random_range(0.0..0.4) } else { 0.0 };
            let (sent, back) = (Steady(f64::from(count) / 4.0), random.random_range(100e-6..150e-6));
            tracker.add(exchange(&OTHER, sent, random.random_range(100e-6..150e-6) + stall, back));
            assert!(count < 40 || miss(&tracker, &OTHER, sent) < 40e-6, "after {count}");
        }
        assert!((tracker.line().unwrap().skew - OTHER.skew).abs() < 0.2e-6);
        assert!((tracker.delay() - 200e-6).abs() < 10e-6);
    }

    #[test]
    fn one_wild_answer_is_ignored_and_a_clock_that_was_set_is_followed() {
        let (mut tracker, set) = (Tracker::new(1, 0.0), Line { offset: 70.0, ..OTHER });
        let at = |count: u32| Steady(16.0 * f64::from(count));
        (0..20).for_each(|count| tracker.add(exchange(if count == 15 { &set } else { &OTHER }, at(count), 1e-3, 1e-3)));
        assert!(miss(&tracker, &OTHER, at(20)) < 10e-6);
        (20..24).for_each(|count| tracker.add(exchange(&set, at(count), 1e-3, 1e-3)));
        assert!(miss(&tracker, &set, at(24)) < 10e-6);
    }
}
