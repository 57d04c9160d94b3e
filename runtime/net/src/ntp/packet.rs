//! The 48 bytes that client and server exchange.

use crate::MessageOutcome;

pub(super) const LENGTH: usize = 48;
/// Extension fields may follow the header. They are passed over.
pub(super) const LONGEST: usize = 1024;

pub(super) const CLIENT: u8 = 3;
pub(super) const SERVER: u8 = 4;
pub(super) const UNSYNCHRONISED: u8 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Packet {
    pub leap: u8,
    pub version: u8,
    pub mode: u8,
    /// 0 marks a kiss-of-death, whose code is in `reference_id`.
    pub stratum: u8,
    /// This and the next are powers of two, in seconds.
    pub poll: i8,
    pub precision: i8,
    /// This and the next are in seconds.
    pub root_delay: f64,
    pub root_dispersion: f64,
    pub reference_id: [u8; 4],
    pub reference: u64,
    pub origin: u64,
    pub receive: u64,
    pub transmit: u64,
}

impl Packet {
    pub fn parse(bytes: &[u8]) -> Result<Self, MessageOutcome> {
        if bytes.len() > LONGEST {
            return Err(MessageOutcome::Oversized);
        }
        // Versions 3 and 4 have the same header.
        let header = bytes.get(..LENGTH).filter(|_| bytes.len().is_multiple_of(4)).ok_or(MessageOutcome::Malformed)?;
        let parsed = ntp_parser::parse_ntpv4(header).ok().map(|(_, parsed)| parsed);
        let parsed = parsed.filter(|parsed| matches!(parsed.version, 3 | 4)).ok_or(MessageOutcome::Malformed)?;
        Ok(Self {
            leap: parsed.li,
            version: parsed.version,
            mode: parsed.mode.0,
            stratum: parsed.stratum,
            poll: parsed.poll,
            precision: parsed.precision,
            root_delay: f64::from(parsed.root_delay) / 65_536.0,
            root_dispersion: f64::from(parsed.root_dispersion) / 65_536.0,
            reference_id: parsed.ref_id.to_be_bytes(),
            reference: parsed.ts_ref,
            origin: parsed.ts_orig,
            receive: parsed.ts_recv,
            transmit: parsed.ts_xmit,
        })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let first = self.leap << 6 | self.version << 3 | self.mode;
        let mut bytes = vec![first, self.stratum, self.poll as u8, self.precision as u8];
        for seconds in [self.root_delay, self.root_dispersion] {
            bytes.extend(((seconds * 65_536.0).ceil() as u32).to_be_bytes());
        }
        bytes.extend(self.reference_id);
        bytes.extend([self.reference, self.origin, self.receive, self.transmit].into_iter().flat_map(u64::to_be_bytes));
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_written_is_read_back() {
        let packet =
            Packet { version: 4, mode: SERVER, precision: -20, root_delay: 0.5, transmit: 7, ..Packet::default() };
        assert_eq!(Packet::parse(&packet.to_bytes()), Ok(packet));
    }
}
