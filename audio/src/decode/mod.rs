//! Reads sound files, through Symphonia. One that is cut short or damaged gives the sound that it has, each part at its
//! own time.

mod chunks;
mod mp3;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// 1 GB to a channel: an hour and a half at 48 kHz.
const MOST_FRAMES: usize = 1 << 28;
/// Damaged packets in a row, after which the rest of a file is given up.
const MOST_FAILURES: usize = 1000;
/// Frames by which a whole Vorbis stream's times may differ from the sum of its packets.
const VORBIS_SLACK: usize = 4096;
/// MP3 has no checksum, so a damaged frame may decode to a bang. A whole one stays near full scale.
const LOUDEST_MP3: f32 = 4.0;

/// The first two channels.
#[derive(Default)]
pub(crate) struct Decoded {
    pub sample_rate: u32,
    pub planes: [Vec<f32>; 2],
    /// Those that are silent because they could not be read.
    pub lost_frames: usize,
}

/// The frames, the channels and the rate, if they can be known for certain without decoding.
pub(crate) fn measure(path: &Path) -> Option<(usize, usize, u32)> {
    let (mut format, track, codec) = open(path).ok()?;
    let (channels, sample_rate) = (codec.channels.as_ref()?.count(), codec.sample_rate.filter(|&rate| rate > 0)?);
    let frames = if codec.codec == CODEC_ID_MP3 {
        Mp3::read(path, &codec).ok()?.span.len()
    } else {
        usize::try_from(track.num_frames?).ok()?
    };
    let is_whole = match codec.codec {
        // The header stays as it is when the file is cut.
        CODEC_ID_FLAC => {
            let last = SeekTo::Timestamp { ts: Timestamp::new(frames as i64 - 1), track_id: track.id };
            format.seek(SeekMode::Accurate, last).and_then(|_| format.next_packet()).is_ok_and(|last| last.is_some())
        }
        // The length is that of the first of files that were joined, and counts pages that are lost near the end.
        CODEC_ID_VORBIS => {
            let mut packets = std::iter::from_fn(|| format.next_packet().transpose());
            let found = packets.try_fold(0, |sum, packet| packet.map(|packet| sum + packet.dur.get()));
            found.is_ok_and(|found| found.abs_diff(frames as u64) <= VORBIS_SLACK as u64)
        }
        _ => true,
    };
    (is_whole && (1..=MOST_FRAMES).contains(&frames)).then_some((frames, channels, sample_rate))
}

pub(crate) fn decode(path: &Path) -> Result<Decoded, Error> {
    let (format, track, codec) = open(path)?;
    let decoded = match codec.codec {
        CODEC_ID_MP3 => Mp3::read(path, &codec)?.decode(&codec)?,
        _ => decode_packets(format, track.id, &codec)?,
    };
    if decoded.planes[0].len() <= decoded.lost_frames || decoded.sample_rate == 0 {
        return Err(io::Error::other("it holds no sound").into());
    }
    Ok(decoded)
}

type Opened = (Box<dyn FormatReader>, Track, AudioCodecParameters);

fn open(path: &Path) -> Result<Opened, Error> {
    // Opening a pipe or a device could wait for ever.
    let facts = Some(path.metadata()?).filter(|facts| facts.is_file()).ok_or(io::Error::other("it is not a file"))?;
    let mut file = File::open(path)?;
    match chunks::find(&mut BufReader::new(&file), facts.len()) {
        Some(chunks::Contents { header, sound }) => {
            file.seek(SeekFrom::Start(sound.start))?;
            probe(ReadOnlySource::new(Cursor::new(header).chain(file.take(sound.end - sound.start))))
        }
        None => file.rewind().map_err(Error::from).and_then(|()| probe(file)),
    }
}

fn probe(source: impl MediaSource + 'static) -> Result<Opened, Error> {
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let format = symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default())?;
    let (track, codec) = sound_of(&*format)?;
    Ok((format, track, codec))
}

fn sound_of(format: &dyn FormatReader) -> Result<(Track, AudioCodecParameters), Error> {
    let track = format.default_track(TrackType::Audio).ok_or(Error::Unsupported("no sound"))?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Error::Unsupported("no sound"))?;
    Ok((track.clone(), codec.clone()))
}

fn decoder_for(codec: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>, Error> {
    symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default())
}

fn decode_packets(
    mut format: Box<dyn FormatReader>,
    mut track: u32,
    codec: &AudioCodecParameters,
) -> Result<Decoded, Error> {
    let (mut decoder, mut decoded, mut planes) = (decoder_for(codec)?, Decoded::default(), Vec::new());
    let slack = if codec.codec == CODEC_ID_VORBIS { VORBIS_SLACK } else { 0 };
    // Where time 0 of the stream is among the frames.
    let (mut origin, mut failures) = (None, 0);
    loop {
        let outcome = format.next_packet().and_then(|packet| {
            let Some(packet) = packet else { return Ok(false) };
            if packet.track_id == track {
                let sound = decoder.decode(&packet)?;
                decoded.sample_rate = sound.spec().rate();
                sound.copy_to_vecs_planar(&mut planes);
                let (frames, time) = (decoded.planes[0].len() as i64, packet.pts.get().max(0));
                let due = origin.get_or_insert(frames - time).saturating_add(time);
                let gap = usize::try_from(due.saturating_sub(frames)).ok().filter(|&gap| gap > slack);
                decoded.append(gap.unwrap_or(0), &planes)?;
            }
            Ok(true)
        });
        match outcome {
            Ok(true) => failures = 0,
            Ok(false) => break,
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => break,
            // Ogg files that were joined.
            Err(Error::ResetRequired) => {
                let is_alike = |(_, next): &(Track, AudioCodecParameters)| {
                    (next.sample_rate, &next.channels) == (codec.sample_rate, &codec.channels)
                };
                let Some((next, codec)) = sound_of(&*format).ok().filter(is_alike) else { break };
                (track, decoder, origin) = (next.id, decoder_for(&codec)?, None);
            }
            Err(Error::DecodeError(_)) if failures < MOST_FAILURES => failures += 1,
            Err(Error::DecodeError(_)) if !decoded.planes[0].is_empty() => break,
            Err(error) => return Err(error),
        }
    }
    Ok(decoded)
}

impl Decoded {
    /// Silence for the frames that were `lost`, and then `sound`.
    fn append(&mut self, lost: usize, sound: &[Vec<f32>]) -> io::Result<()> {
        let start = self.planes[0].len().saturating_add(lost);
        if start.saturating_add(sound.first().map_or(0, Vec::len)) > MOST_FRAMES {
            return Err(io::Error::other(format!("it is longer than {MOST_FRAMES} frames")));
        }
        self.lost_frames += lost;
        for (plane, sound) in self.planes.iter_mut().zip(sound) {
            plane.resize(start, 0.0);
            plane.extend(sound);
        }
        Ok(())
    }
}

struct Mp3 {
    kind: mp3::Kind,
    bytes: Vec<u8>,
    frames: Vec<Option<Range<usize>>>,
    /// The samples that are the sound, without those that the encoder has added at either end.
    span: Range<usize>,
}

impl Mp3 {
    fn read(path: &Path, codec: &AudioCodecParameters) -> Result<Self, Error> {
        // With no way to seek, the reader gives a length only if the file states one.
        let (format, track, _) = probe(ReadOnlySource::new(File::open(path)?))?;
        let is_mono = codec.channels.as_ref().is_some_and(|channels| channels.count() == 1);
        let (kind, mut bytes) = (mp3::Kind { sample_rate: codec.sample_rate.unwrap_or(0), is_mono }, Vec::new());
        // No stream that is short enough has so many bytes.
        format.into_inner().take(3 * MOST_FRAMES as u64).read_to_end(&mut bytes)?;
        let [delay, padding] = [track.delay, track.padding].map(|samples| samples.unwrap_or(0) as usize);
        let stated = track.num_frames.map(|samples| (samples as usize + delay + padding) / kind.frame_length());
        let frames = mp3::frames(&bytes, kind, stated);
        let is_cut = stated.is_some_and(|stated| frames.len() < stated);
        let end = (frames.len() * kind.frame_length()).saturating_sub(if is_cut { 0 } else { padding });
        Ok(Self { kind, bytes, frames, span: delay.min(end)..end })
    }

    fn decode(self, codec: &AudioCodecParameters) -> Result<Decoded, Error> {
        let (mut decoder, mut planes, length) = (decoder_for(codec)?, Vec::new(), self.kind.frame_length());
        let mut decoded = Decoded { sample_rate: self.kind.sample_rate, ..Decoded::default() };
        let silence = vec![Vec::new(); if self.kind.is_mono { 1 } else { 2 }];
        for frame in self.frames {
            let packet = frame.map(|frame| Packet::new(0, Timestamp::ZERO, Duration::ZERO, &self.bytes[frame]));
            let sound = packet.and_then(|packet| decoder.decode(&packet).ok());
            let is_read = sound.map(|sound| sound.copy_to_vecs_planar(&mut planes)).is_some();
            if is_read && planes.iter().flatten().all(|sample: &f32| sample.abs() <= LOUDEST_MP3) {
                decoded.append(0, &planes)?;
            } else {
                // The next frames may lean on bits of this one, and must not find those of the one before.
                decoder.reset();
                decoded.append(length, &silence)?;
            }
        }
        for plane in &mut decoded.planes {
            plane.truncate(self.span.end);
            plane.drain(..self.span.start.min(plane.len()));
        }
        Ok(decoded)
    }
}
