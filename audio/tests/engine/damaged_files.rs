//! Sound files as crashes, pipes, downloads and bad disks leave them.

use std::path::Path;

use dacapo_audio::{Bits, FlacWriter, Sample, WavWriter};

use crate::RATE;
use crate::samples::{largest_difference, tone};

/// The size of a frame of `long.mp3`, give or take its padding, and the samples in it.
const MP3_BYTES: usize = 208;
const MP3_SAMPLES: usize = 576;

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engine/tones").join(name)).unwrap()
}

/// Also holds the file's facts to what is loaded.
#[track_caller]
fn load(bytes: &[u8]) -> Sample {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let (sample, facts) = (Sample::load(file.path()).unwrap(), Sample::facts(file.path()).unwrap());
    assert_eq!((facts.frames, facts.sample_rate), (sample.frames(), sample.sample_rate()));
    sample
}

#[track_caller]
fn sound_of(bytes: &[u8]) -> Vec<f32> {
    load(bytes).planes().0.to_vec()
}

fn position(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).position(|run| run == part).unwrap()
}

fn with(bytes: &[u8], at: usize, part: &[u8]) -> Vec<u8> {
    [&bytes[..at], part, &bytes[at + part.len()..]].concat()
}

/// A mono file of floats, and its sound.
fn wav() -> (Vec<u8>, Vec<f32>) {
    let (file, sound) = (tempfile::NamedTempFile::new().unwrap(), tone(100.0, RATE, 3000));
    let mut writer = WavWriter::new(file.reopen().unwrap(), RATE, 1, Bits::Float32).unwrap();
    writer.write(&sound).and_then(|()| writer.finish()).unwrap();
    (std::fs::read(file.path()).unwrap(), sound)
}

/// How many samples lie between the first and the last that differ.
fn extent_of_difference(one: &[f32], other: &[f32]) -> usize {
    assert_eq!(one.len(), other.len());
    let differing: Vec<_> = (0..one.len()).filter(|&index| (one[index] - other[index]).abs() > 1e-3).collect();
    differing.last().map_or(0, |last| last + 1 - differing[0])
}

#[test]
fn a_wav_is_read_whole_whatever_sizes_it_states() {
    let (bytes, sound) = wav();
    let data = position(&bytes, b"data") + 4;
    for riff_size in [0, 36, 1000, bytes.len() as u32 - 44, bytes.len() as u32 + 1000, u32::MAX] {
        for data_size in [0, 12_000, 0x7fff_f000, u32::MAX] {
            let bytes = with(&with(&bytes, 4, &riff_size.to_le_bytes()), data, &data_size.to_le_bytes());
            assert!(sound_of(&bytes) == sound, "{riff_size} and {data_size}");
        }
    }
}

#[test]
fn a_wavs_other_chunks_may_be_anywhere_broken_or_unpadded() {
    let (bytes, sound) = wav();
    let (format, data) = (position(&bytes, b"fmt "), position(&bytes, b"data"));
    let (head, format, data) = (&bytes[..12], &bytes[format..data], &bytes[data..]);
    let (odd, broken) = (&b"note\x03\0\0\0abc"[..], &b"LIST\x0c\0\0\0INFOINAM\xff\0\0\0"[..]);
    for (index, parts) in [
        &[head, data, format][..],
        &[head, odd, b"\0", format, data],
        &[head, odd, b" ", format, data],
        &[head, format, odd, data],
        &[head, format, broken, data],
        &[head, format, data, broken, b"TAG and more"],
    ]
    .into_iter()
    .enumerate()
    {
        assert!(sound_of(&parts.concat()) == sound, "layout {index}");
    }
}

#[test]
fn a_wav_that_is_empty_does_not_play_the_chunk_that_follows() {
    let ((bytes, _), file) = (wav(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(file.path(), [&bytes[..position(&bytes, b"data")], b"data\0\0\0\0note\x04\0\0\0text"].concat())
        .unwrap();
    assert!(Sample::load(file.path()).unwrap_err().to_string().ends_with("it holds no sound"));
}

#[test]
fn rf64_and_bw64_are_read_by_their_long_sizes() {
    let (bytes, sound) = wav();
    let bytes = with(&bytes, position(&bytes, b"data") + 4, &[0xff; 4]);
    let bytes = with(&with(&bytes, 12, b"ds64"), 28, &12_000_u64.to_le_bytes());
    for magic in [b"RF64\xff\xff\xff\xff", b"BW64\xff\xff\xff\xff"] {
        let bytes = with(&bytes, 0, magic);
        assert!(sound_of(&[&bytes, &b"note\x04\0\0\0text"[..]].concat()) == sound);
        assert!(sound_of(&bytes[..bytes.len() - 1001]) == sound[..2749]);
    }
}

#[test]
fn an_aiff_that_is_cut_or_was_written_to_a_pipe_gives_the_sound_that_it_has() {
    let bytes = bytes_of("tone.aiff");
    let (sound, size) = (sound_of(&bytes), position(&bytes, b"SSND") + 4);
    assert_eq!(sound_of(&bytes[..size + 12 + 201]), sound[..100]);
    assert_eq!(sound_of(&with(&bytes, 4, &100_u32.to_be_bytes())), sound);
    assert_eq!(sound_of(&with(&with(&bytes, 4, &[0; 4]), size, &[0; 4])), sound);
    assert_eq!(sound_of(&with(&bytes, size + 8, &512_u32.to_be_bytes())), sound, "with a size of blocks");
}

#[test]
fn an_mp3_of_varying_bit_rate_that_does_not_state_its_length_plays_to_its_end() {
    let sound = sound_of(&bytes_of("noise-then-tone.mp3"));
    assert!((44_100..44_100 + 4 * MP3_SAMPLES).contains(&sound.len()), "{} frames", sound.len());
    assert!(largest_difference(&sound[44_000..44_100], &[0.0; 100]) > 0.45);
}

#[test]
fn mp3_frames_that_are_as_long_as_two_others_are_not_taken_for_damage() {
    let sample = load(&bytes_of("small-frames.mp3"));
    assert_eq!((sample.frames(), sample.lost_frames()), (16_000, 0));
}

#[test]
fn a_bad_mp3_frame_is_a_short_silence_and_the_rest_keeps_its_time() {
    for name in ["long.mp3", "noise-then-tone.mp3"] {
        let bytes = bytes_of(name);
        let (whole, middle) = (load(&bytes), bytes.len() * 3 / 4);
        let frame = middle + position(&bytes[middle..], &[0xff, 0xf3]);
        assert_eq!(whole.lost_frames(), 0);
        // The sync word, the side information, two frames, and a bit rate that is twice or half the true one.
        let harms: [(usize, &[u8]); 5] =
            [(0, &[0; 2]), (4, &[0xff; 9]), (0, &[0x55; 2 * MP3_BYTES]), (2, &[0xc2]), (2, &[0x40])];
        for (offset, part) in harms.into_iter().take(if name == "long.mp3" { 5 } else { 2 }) {
            let damaged = load(&with(&bytes, frame + offset, part));
            let extent = extent_of_difference(damaged.planes().0, whole.planes().0);
            assert!((1..12 * MP3_SAMPLES).contains(&extent), "{name}, at {offset}: {extent} frames differ");
            assert!((1..=2 * MP3_SAMPLES).contains(&damaged.lost_frames()), "{name}, at {offset}");
        }
    }
}

#[test]
fn no_flipped_byte_makes_an_mp3_bang_or_change_its_length() {
    let bytes = bytes_of("long.mp3");
    let frames = load(&bytes).frames();
    for at in 3000..3000 + MP3_BYTES + 1 {
        let sound = sound_of(&with(&bytes, at, &[!bytes[at]]));
        assert!(sound.len() == frames && sound.iter().all(|sample| sample.abs() <= 4.0), "byte {at}");
    }
}

#[test]
fn an_mp3_that_is_cut_tagged_or_joined_to_another_has_its_true_length() {
    let (bytes, tag) = (bytes_of("long.mp3"), [&b"TAG"[..], &[b' '; 125]].concat());
    let sound = sound_of(&bytes);
    assert_eq!((sound.len(), sound_of(&[&bytes[..], &tag].concat()) == sound), (33_075, true));
    let cut = sound_of(&bytes[..bytes.len() / 2]);
    assert!((14_500..16_537).contains(&cut.len()) && sound.starts_with(&cut), "{} frames", cut.len());
    let joined = sound_of(&[&bytes[..], &tag, &bytes].concat());
    assert!(joined.starts_with(&sound) && (66_150..66_150 + 6 * MP3_SAMPLES).contains(&joined.len()));
}

#[test]
fn a_flac_that_is_cut_or_has_a_bad_block_keeps_the_rest() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = FlacWriter::new(file.reopen().unwrap(), RATE, 1, Bits::Integer16).unwrap();
    writer.write(&tone(100.0, RATE, 40_000)).and_then(|()| writer.finish()).unwrap();
    let bytes = std::fs::read(file.path()).unwrap();
    let (sound, late) = (sound_of(&bytes), bytes.len() * 3 / 4);
    let cut = sound_of(&bytes[..late]);
    assert!((16_000..32_000).contains(&cut.len()) && sound.starts_with(&cut), "{} frames", cut.len());
    let damaged = load(&with(&bytes, late, &[0x55; 20]));
    assert!((1..=4096).contains(&extent_of_difference(damaged.planes().0, &sound)));
    assert_eq!(damaged.lost_frames(), 4096);
}

#[test]
fn an_ogg_that_has_a_bad_page_or_is_joined_to_another_keeps_the_rest() {
    let bytes = bytes_of("long.ogg");
    let (whole, damaged) = (load(&bytes), load(&with(&bytes, 9000, &[0x55; 20])));
    // The second of its four pages is lost, and the third comes early.
    let extent = extent_of_difference(damaged.planes().0, whole.planes().0);
    assert!((1..132_000).contains(&extent) && damaged.lost_frames() > 60_000, "{extent} frames differ");
    assert!(load(&with(&bytes, 13_000, &[0x55; 20])).frames() > 130_000, "without its last page but one");
    assert_eq!((whole.frames(), whole.lost_frames()), (208_000, 0));
    let (first, second) = (bytes_of("tone.ogg"), bytes_of("tone-again.ogg"));
    assert_eq!(sound_of(&[&first[..], &second].concat()), [sound_of(&first), sound_of(&second)].concat());
}
