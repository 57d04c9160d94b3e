//! Cuts an MP3 stream into its frames, and counts those that damage has taken, so that the rest keep their time.
//!
//! The decoder's own reader guesses the length of a file that does not state it, and ends the sound there. After a
//! broken header it takes whatever looks like the next, which can swallow good frames.

use std::ops::Range;

/// In kbit/s, for MPEG 1 and for the later versions. 0 is none that can be read.
const BIT_RATES: [[usize; 16]; 2] = [
    [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0],
    [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0],
];
const SMALLEST_FRAME: usize = 24;

/// What all the frames of a stream have in common.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub sample_rate: u32,
    pub is_mono: bool,
}

impl Kind {
    /// Samples of each channel in a frame.
    pub fn frame_length(self) -> usize {
        if self.sample_rate >= 32_000 { 1152 } else { 576 }
    }

    /// The size of a frame of this kind that begins at `position`, be it whole or not.
    fn size_at(self, bytes: &[u8], position: usize) -> Option<usize> {
        let &[0xff, version, rates, mode] = bytes.get(position..)?.first_chunk()? else { return None };
        // The rest of the sync word, the version, and layer 3.
        let halvings = [0xfa, 0xf2, 0xe2].iter().position(|&known| known == version & 0xfe)?;
        let sample_rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
        let bit_rate = BIT_RATES[halvings.min(1)][usize::from(rates >> 4)];
        let is_alike = bit_rate > 0 && sample_rate == self.sample_rate && (mode >> 6 == 3) == self.is_mono;
        is_alike.then(|| self.frame_length() * bit_rate * 125 / sample_rate as usize + usize::from(rates >> 1 & 1))
    }

    /// Any bytes can look like one header, but hardly like two in a row.
    fn is_certain_at(self, bytes: &[u8], position: usize) -> bool {
        let next = self.size_at(bytes, position).map(|size| position + size);
        next.is_some_and(|next| next == bytes.len() || self.size_at(bytes, next).is_some())
    }

    /// Where the next frame is, if the one at `position` states another bit rate than the `last` but is just as long.
    fn past_a_false_size(self, bytes: &[u8], last: &Range<usize>, position: usize) -> Option<usize> {
        let bit_rate = |position: usize| bytes.get(position + 2).map(|rates| rates >> 4);
        let is_as_before = |&next: &usize| bit_rate(next) == bit_rate(last.start) && self.is_certain_at(bytes, next);
        // Two true frames can be as long as one.
        let is_a_true_part = bit_rate(position) < bit_rate(last.start) && self.is_certain_at(bytes, position);
        let end = (bit_rate(position) != bit_rate(last.start) && !is_a_true_part).then_some(position + last.len())?;
        (end - 1..=end + 1).find(is_as_before)
    }
}

/// Where each frame is, or None for one that was lost. `stated` is how many the file says that it has.
pub(super) fn frames(bytes: &[u8], kind: Kind, stated: Option<usize>) -> Vec<Option<Range<usize>>> {
    let (mut found, mut position) = (Vec::<Range<usize>>::new(), 0);
    while position < bytes.len() {
        if let Some(next) = found.last().and_then(|last| kind.past_a_false_size(bytes, last, position)) {
            position = next;
            continue;
        }
        let end = kind.size_at(bytes, position).map(|size| position + size);
        let next = match end {
            Some(end) if kind.is_certain_at(bytes, position) => end,
            _ => (position + 1..bytes.len()).find(|&next| kind.is_certain_at(bytes, next)).unwrap_or(bytes.len()),
        };
        found.extend(end.filter(|&end| end <= next).map(|end| position..end));
        position = next;
    }
    let sizes = || found.iter().map(Range::len);
    let (largest, mean) = (sizes().max().unwrap_or(0), sizes().sum::<usize>() as f64 / found.len() as f64);
    let mut missing = stated.map_or(usize::MAX, |stated| stated.saturating_sub(found.len()));
    let (mut frames, mut end) = (Vec::new(), 0);
    for frame in &found {
        let gap = &bytes[std::mem::replace(&mut end, frame.end)..frame.start];
        let lost = match gap.len() {
            // Files that were joined have their tags between them.
            size if size < SMALLEST_FRAME
                || ["ID3", "TAG", "APETAGEX"].iter().any(|it| gap.starts_with(it.as_bytes())) =>
            {
                0
            }
            size if size <= largest => 1,
            size => (size as f64 / mean).round() as usize,
        };
        frames.extend(std::iter::repeat_n(None, lost.min(missing)));
        missing -= lost.min(missing);
        frames.push(Some(frame.clone()));
    }
    frames
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzz_the_frames_of_mp3() {
        let frame = |rates: u8, size: usize| [vec![0xff, 0xf3, rates, 0xc0], vec![1; size - 4]].concat();
        let stream = [frame(0x14, 24), frame(0x26, 49), frame(0x14, 24), frame(0x14, 24)].concat();
        dacapo_fuzz::bytes("mp3", 10_000, &[stream], |bytes| {
            let frames = frames(bytes, Kind { sample_rate: 24_000, is_mono: true }, None);
            let whole: Vec<_> = frames.iter().flatten().collect();
            assert!(whole.windows(2).all(|pair| pair[0].end <= pair[1].start));
            assert!(whole.iter().all(|frame| frame.end <= bytes.len()) && frames.len() <= bytes.len() / 12);
            whole.len() > 2
        });
    }
}
