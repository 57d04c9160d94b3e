//! The wall clock's unit.

use std::time::{SystemTime, UNIX_EPOCH};

const NANOS: f64 = 1e9;
const SECONDS_FROM_1900_TO_1970: i128 = 2_208_988_800;

/// A moment of real time on NTP's scale, to the nanosecond. Unlike a packet's timestamp, it does not wrap in 2036.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WallTime {
    nanos_since_1970: i128,
}

impl WallTime {
    /// What the system's clock says.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn now() -> Self {
        let nanos_since_1970 = match SystemTime::now().duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        Self { nanos_since_1970 }
    }

    /// Thread: any. Real-time safe: yes.
    pub fn from_unix_seconds(seconds: f64) -> Self {
        Self { nanos_since_1970: 0 }.plus_seconds(seconds)
    }

    /// Thread: any. Real-time safe: yes.
    pub fn unix_seconds(self) -> f64 {
        self.nanos_since_1970 as f64 / NANOS
    }

    /// Seconds since 1900 above the 32nd bit and their fraction below it, as in an NTP packet or an OSC time tag.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn ntp_timestamp(self) -> u64 {
        let nanos = self.nanos_since_1970.saturating_add(SECONDS_FROM_1900_TO_1970 * 1_000_000_000);
        (nanos.saturating_mul(1 << 32) / 1_000_000_000) as u64
    }

    /// The moment of an NTP timestamp or an OSC time tag. Those wrap every 136 years, first in 2036, so it is taken to
    /// be the one that is nearest to `near`.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn from_ntp_timestamp(timestamp: u64, near: Self) -> Self {
        let ahead = timestamp.wrapping_sub(near.ntp_timestamp()) as i64;
        near.plus_seconds((ahead >> 32) as f64).plus_seconds(f64::from(ahead as u32) / 2_f64.powi(32))
    }

    /// Thread: any. Real-time safe: yes.
    pub fn plus_seconds(self, seconds: f64) -> Self {
        let whole = (seconds.trunc() as i128).saturating_mul(1_000_000_000);
        let nanos = whole.saturating_add((seconds.fract() * NANOS).round() as i128);
        Self { nanos_since_1970: self.nanos_since_1970.saturating_add(nanos) }
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn seconds_since(self, earlier: Self) -> f64 {
        self.nanos_since_1970.saturating_sub(earlier.nanos_since_1970) as f64 / NANOS
    }
}

#[cfg(test)]
mod tests {
    use super::WallTime;

    #[test]
    fn a_timestamp_counts_from_1900_and_wraps_in_2036() {
        assert_eq!(WallTime::from_unix_seconds(0.5).ntp_timestamp(), (2_208_988_800 << 32) + (1 << 31));
        assert_eq!(WallTime::from_unix_seconds(2_085_978_497.0).ntp_timestamp(), 1 << 32);
    }

    #[test]
    fn a_difference_keeps_its_nanoseconds() {
        let noon = WallTime::from_unix_seconds(1.8e9);
        assert_eq!(noon.plus_seconds(1e-9).seconds_since(noon), 1e-9);
    }

    #[test]
    fn a_timestamp_finds_its_era_from_either_side_of_2036() {
        let [before, after] = [2_085_978_000.25, 2_085_979_000.5].map(WallTime::from_unix_seconds);
        for (time, near) in [(before, after), (after, before), (after, WallTime::from_unix_seconds(1e9))] {
            assert!(WallTime::from_ntp_timestamp(time.ntp_timestamp(), near).seconds_since(time).abs() < 1e-8);
        }
    }
}
