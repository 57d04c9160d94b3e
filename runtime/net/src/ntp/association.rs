//! What a client knows of its server: when it may ask, and which answers it believes. It does no input or output.

use dacapo_time::{Steady, WallTime};

use super::packet::{CLIENT, Packet, SERVER, UNSYNCHRONISED};
use crate::MessageOutcome;
use crate::sync::Exchange;

/// The first few requests go this many seconds apart, as RFC 5905's burst does.
const BURST: u32 = 6;
const BURST_INTERVAL: f64 = 2.0;
/// Powers of two, in seconds. 4 is the RFC's MINPOLL, and 17 its MAXPOLL.
const SHORTEST_POLL: i8 = 4;
const SETTLED_POLL: i8 = 6;
const UNREACHABLE_POLL: i8 = 10;
const LONGEST_POLL: i8 = 17;
/// After this many answers, or as many requests without one, the interval doubles.
const STREAK: u32 = 8;
/// The RFC's MAXDIST, in seconds.
const LONGEST_DISTANCE: f64 = 1.0;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NtpError {
    #[error("it does not answer")]
    Silent,
    #[error("it cannot be reached: {0}")]
    Unreachable(String),
    #[error("it has no time to give, since it is not synchronised itself")]
    Unsynchronised,
    #[error("its time is too uncertain")]
    Uncertain,
    #[error("it asks for fewer requests")]
    TooOften,
    #[error("it denies access")]
    Denied,
    #[error("it sends the kiss-of-death {0:?}")]
    Kiss(String),
}

pub(super) enum Rejection {
    /// It is no answer to our request, which therefore still stands.
    Dropped(MessageOutcome),
    Unusable(NtpError),
}

pub(super) struct Answer {
    /// The server's clock is in seconds since the epoch.
    pub exchange: Exchange,
    pub packet: Packet,
}

pub(super) struct Association {
    /// The local wall time of `Steady(0.0)`.
    epoch: WallTime,
    /// The transmit timestamp of the request that awaits its answer, and when it left.
    outstanding: Option<(u64, Steady)>,
    last_request: Steady,
    burst: u32,
    poll: i8,
    /// Raised by a kiss-of-death, and never lowered.
    least_poll: i8,
    answers: u32,
    silences: u32,
    is_denied: bool,
}

impl Association {
    pub fn new(epoch: WallTime) -> Self {
        Self {
            epoch,
            outstanding: None,
            last_request: Steady(f64::MIN),
            burst: BURST,
            poll: SHORTEST_POLL,
            least_poll: SHORTEST_POLL,
            answers: 0,
            silences: 0,
            is_denied: false,
        }
    }

    /// `None` once the server has forbidden further requests.
    pub fn next_request(&self) -> Option<Steady> {
        let interval = if self.burst > 0 { BURST_INTERVAL } else { 2_f64.powi(self.poll.into()) };
        (!self.is_denied).then(|| self.last_request.plus(interval))
    }

    /// `nonce` stands in for the transmit timestamp. A random one gives nothing away, and an answer cannot be forged
    /// by one who has not seen it.
    pub fn request(&mut self, nonce: u64, now: Steady) -> Packet {
        if self.outstanding.replace((nonce, now)).is_some() {
            self.note_failure();
        }
        (self.last_request, self.burst) = (now, self.burst.saturating_sub(1));
        Packet { version: 4, mode: CLIENT, poll: self.poll, transmit: nonce, ..Packet::default() }
    }

    /// Corrects the moment at which the request left.
    pub fn leaves(&mut self, now: Steady) {
        self.outstanding.iter_mut().for_each(|(_, sent)| *sent = now);
    }

    pub fn receive(&mut self, bytes: &[u8], now: Steady) -> Result<Answer, Rejection> {
        let packet = Packet::parse(bytes).map_err(Rejection::Dropped)?;
        if packet.mode != SERVER {
            return Err(Rejection::Dropped(MessageOutcome::Malformed));
        }
        // Taking the request away is what makes a duplicate fail. A kiss too has to pass this test.
        let request = self.outstanding.take_if(|(nonce, _)| *nonce == packet.origin);
        let (_, sent) = request.ok_or(Rejection::Dropped(MessageOutcome::Refused))?;
        let exchange = self.judge(&packet, sent, now).inspect_err(|_| self.note_failure());
        let exchange = exchange.map_err(Rejection::Unusable)?;
        if std::mem::take(&mut self.silences) >= STREAK {
            (self.poll, self.answers) = (self.least_poll, 0);
        }
        self.answers += 1;
        if self.answers.is_multiple_of(2 * STREAK) && self.poll < SETTLED_POLL {
            self.poll += 1;
        }
        Ok(Answer { exchange, packet })
    }

    fn judge(&mut self, packet: &Packet, sent: Steady, now: Steady) -> Result<Exchange, NtpError> {
        if packet.stratum == 0 {
            return Err(self.heed_kiss(packet));
        }
        if packet.leap == UNSYNCHRONISED || packet.stratum > 15 || packet.transmit == 0 || packet.receive == 0 {
            return Err(NtpError::Unsynchronised);
        }
        let near = self.epoch.plus_seconds(now.0);
        let seconds = |timestamp| WallTime::from_ntp_timestamp(timestamp, near).seconds_since(self.epoch);
        let (arrived, left) = (seconds(packet.receive), seconds(packet.transmit));
        let exchange = Exchange::new(sent, arrived, left, now);
        let distance = (packet.root_delay + exchange.delay()) / 2.0 + packet.root_dispersion;
        let is_from_the_future = packet.reference != 0 && (packet.transmit.wrapping_sub(packet.reference) as i64) < 0;
        let slack = 1e-4 + 2_f64.powi(packet.precision.min(0).into());
        if distance > LONGEST_DISTANCE || is_from_the_future || left < arrived - slack || exchange.delay() < -slack {
            return Err(NtpError::Uncertain);
        }
        Ok(exchange)
    }

    fn heed_kiss(&mut self, packet: &Packet) -> NtpError {
        match &packet.reference_id {
            b"DENY" | b"RSTR" => {
                self.is_denied = true;
                NtpError::Denied
            }
            b"RATE" => {
                self.least_poll = (self.poll + 1).max(packet.poll.min(UNREACHABLE_POLL)).min(LONGEST_POLL);
                (self.poll, self.burst) = (self.least_poll, 0);
                NtpError::TooOften
            }
            b"INIT" | b"STEP" | [0, 0, 0, 0] => NtpError::Unsynchronised,
            code => NtpError::Kiss(String::from_utf8_lossy(code).into()),
        }
    }

    fn note_failure(&mut self) {
        self.silences += 1;
        if self.silences >= STREAK && self.poll < UNREACHABLE_POLL {
            self.poll += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shortly before the first era ends.
    fn epoch() -> WallTime {
        WallTime::from_unix_seconds(2_085_978_490.0)
    }

    /// From a server that is 10 s ahead, and so in the second era, 1 ms away.
    fn answer_to(request: &Packet, sent: Steady) -> Packet {
        let time = epoch().plus_seconds(sent.0 + 10.001).ntp_timestamp();
        let (origin, receive, transmit) = (request.transmit, time, time);
        Packet { version: 4, mode: SERVER, stratum: 2, precision: -20, origin, receive, transmit, ..Packet::default() }
    }

    /// Asks as soon as that is allowed. Gives the seconds since the last request, and the outcome.
    fn poll(association: &mut Association, spoil: impl Fn(&mut Packet)) -> (f64, Result<Answer, Rejection>) {
        let (last, now) = (association.last_request, Steady(association.next_request().unwrap().0.max(0.0)));
        let mut answer = answer_to(&association.request(now.0.to_bits() | 1, now), now);
        spoil(&mut answer);
        (now.since(last), association.receive(&answer.to_bytes(), now.plus(0.002)))
    }

    #[test]
    fn an_answer_gives_offset_and_delay_across_the_end_of_an_era() {
        let exchange = poll(&mut Association::new(epoch()), |_| {}).1.ok().unwrap().exchange;
        assert!((exchange.offset() - 10.0).abs() < 1e-8 && (exchange.delay() - 0.002).abs() < 1e-8);
    }

    #[test]
    fn answers_that_fail_a_check_are_not_believed() {
        let spoilers: [fn(&mut Packet); 11] = [
            |it| it.origin += 1,
            |it| it.mode = CLIENT,
            |it| it.version = 5,
            |it| it.leap = UNSYNCHRONISED,
            |it| it.stratum = 16,
            |it| it.transmit = 0,
            |it| it.root_dispersion = 1.5,
            |it| it.root_delay = 3.0,
            |it| it.reference = it.transmit + (1 << 32),
            |it| it.receive += 1 << 32,
            |it| it.transmit += 1 << 32,
        ];
        for (index, spoil) in spoilers.into_iter().enumerate() {
            assert!(poll(&mut Association::new(epoch()), spoil).1.is_err(), "number {index}");
        }
    }

    #[test]
    fn a_duplicate_is_dropped() {
        let mut association = Association::new(epoch());
        let answer = answer_to(&association.request(5, Steady(0.0)), Steady(0.0)).to_bytes();
        assert!(association.receive(&answer, Steady(0.002)).is_ok());
        assert!(matches!(
            association.receive(&answer, Steady(0.003)),
            Err(Rejection::Dropped(MessageOutcome::Refused))
        ));
    }

    #[test]
    fn after_a_burst_it_asks_every_16_seconds_and_then_less_often() {
        let mut association = Association::new(epoch());
        let mut intervals: Vec<f64> = (0..60).map(|_| poll(&mut association, |_| {}).0).skip(1).collect();
        assert_eq!(intervals[..6], [2.0, 2.0, 2.0, 2.0, 2.0, 16.0]);
        intervals.dedup();
        assert_eq!(intervals, [2.0, 16.0, 32.0, 64.0]);
        let unanswered = (0..30).map(|_| poll(&mut association, |it| it.origin = 0).0).last();
        assert_eq!(unanswered, Some(1024.0));
    }

    #[test]
    fn a_kiss_of_death_is_obeyed_only_if_it_answers_our_request() {
        let kiss = |code: [u8; 4], origin: u64| {
            move |it: &mut Packet| (it.stratum, it.reference_id, it.origin) = (0, code, it.origin + origin)
        };
        let mut association = Association::new(epoch());
        let _ = poll(&mut association, kiss(*b"DENY", 1));
        assert_eq!(poll(&mut association, kiss(*b"RATE", 0)).0, 2.0);
        assert_eq!(poll(&mut association, kiss(*b"RATE", 0)).0, 32.0);
        assert_eq!(poll(&mut association, kiss(*b"DENY", 0)).0, 64.0);
        assert_eq!(association.next_request(), None);
    }
}
