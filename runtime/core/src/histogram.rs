//! How many lengths of time fell in each of a few fixed ranges.

/// Seconds. Nothing but a late task's slack falls at or below the first.
const BOUNDS: [f64; 14] = [0.0, 1e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Histogram {
    counts: [u64; BOUNDS.len() + 1],
    sum: f64,
}

impl Histogram {
    pub(crate) fn add(&mut self, seconds: f64) {
        self.counts[BOUNDS.partition_point(|&bound| bound < seconds)] += 1;
        self.sum += seconds;
    }

    /// Each bound in seconds, the last of them infinite, with how many lengths were no greater.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn cumulative(&self) -> impl Iterator<Item = (f64, u64)> {
        let totals = self.counts.into_iter().scan(0, |total, count| {
            *total += count;
            Some(*total)
        });
        BOUNDS.into_iter().chain([f64::INFINITY]).zip(totals)
    }

    /// Thread: any. Real-time safe: yes.
    pub fn count(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// In seconds.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn sum(&self) -> f64 {
        self.sum
    }
}

/// Kept only while the clock runs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timings {
    /// How long before its deadline each task began. Negative if it was late.
    pub slack: Histogram,
    pub run_time: Histogram,
}

#[cfg(test)]
mod tests {
    use super::Histogram;

    #[test]
    fn a_length_counts_for_its_own_bound_and_every_greater_one() {
        let mut histogram = Histogram::default();
        [-0.5, 0.001, 0.002, 60.0].into_iter().for_each(|seconds| histogram.add(seconds));
        let up_to = |wanted: f64| histogram.cumulative().find(|&(bound, _)| bound == wanted).unwrap().1;
        assert_eq!([0.0, 5e-4, 1e-3, 1.0, f64::INFINITY].map(up_to), [1, 1, 2, 3, 4]);
        assert_eq!((histogram.count(), histogram.sum()), (4, 59.503));
    }
}
