//! Makes a SoundFont whose every sound is a looped sine wave at half of full scale.

fn chunk(name: &str, body: &[u8]) -> Vec<u8> {
    [name.as_bytes(), &(body.len() as u32).to_le_bytes(), body].concat()
}

fn list(outer: &str, kind: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(outer, &[kind.as_bytes(), &chunks.concat()].concat())
}

fn words(numbers: &[i16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// A name, which is left empty, and then these numbers.
fn record(numbers: &[i16]) -> Vec<u8> {
    [vec![0; 20], words(numbers)].concat()
}

/// Program 0 is in tune, program 5 is an octave higher, and the drums are an octave lower.
pub fn small_font() -> Vec<u8> {
    const INSTRUMENT: i16 = 41;
    const COARSE_TUNE: i16 = 51;
    const SAMPLE: i16 = 53;
    const LOOPS: i16 = 54;
    let wave: Vec<_> =
        (0..300).map(|index| (16_384.0 * (f64::from(index) * std::f64::consts::TAU / 50.0).sin()) as i16).collect();
    let preset = |(zone, [program, bank]): (i16, [i16; 2])| record(&[program, bank, zone, 0, 0, 0, 0, 0, 0]);
    let tunings = [0, 12, -12].map(|semitones| [COARSE_TUNE, semitones, INSTRUMENT, 0]);
    let parameters = [
        chunk("phdr", &(0..).zip([[0, 0], [5, 0], [0, 128], [0, 0]]).flat_map(preset).collect::<Vec<_>>()),
        chunk("pbag", &words(&[0, 0, 2, 0, 4, 0, 6, 0])),
        chunk("pmod", &[0; 10]),
        chunk("pgen", &[words(tunings.as_flattened()), words(&[0, 0])].concat()),
        chunk("inst", &[record(&[0]), record(&[1])].concat()),
        chunk("ibag", &words(&[0, 0, 2, 0])),
        chunk("imod", &[0; 10]),
        chunk("igen", &words(&[LOOPS, 1, SAMPLE, 0, 0, 0])),
        // From 0 to 250, looped from 50 to 200, at 22,000 Hz, which makes it note 69.
        chunk("shdr", &[record(&[0, 0, 250, 0, 50, 0, 200, 0, 22_000, 0, 69, 0, 1]), record(&[0; 13])].concat()),
    ];
    let about = list("LIST", "INFO", &[chunk("ifil", &words(&[2, 1]))]);
    let sound = list("LIST", "sdta", &[chunk("smpl", &words(&wave))]);
    list("RIFF", "sfbk", &[about, sound, list("LIST", "pdta", &parameters)])
}
