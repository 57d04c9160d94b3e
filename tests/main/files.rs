//! What `dacapo render` writes besides plain WAV, and what it reads.

#[path = "../../audio/tests/engine/small_font.rs"]
mod small_font;

use dacapo_audio::Sample;

use crate::home::{Home, Running, assert_same_sound, peak};

const DUET: &str = "with_fx :echo, decay: 0.5 do
  live_loop(:'../up') { synth :noise, amp: 0.2, release: 0.1; sleep 0.3; stop if tick == 1 }
  live_loop(:Bass) { with_fx(:lpf, cutoff: 70) { synth :saw, note: 40, amp: 0.3, release: 0.2 }; stop }
end";

fn largest_difference(one: &[f32], other: &[f32]) -> f32 {
    assert!(one.len() == other.len() && peak(one) > 0.01);
    one.iter().zip(other).fold(0.0, |largest, (one, other)| (one - other).abs().max(largest))
}

fn left(home: &Home, name: &str) -> Vec<f32> {
    Sample::load(&home.path(name)).unwrap().planes().0.to_vec()
}

#[test]
fn every_size_of_sample_holds_the_same_sound_as_nearly_as_it_can() {
    let home = Home::with("piece.rb", "sleep 0.1; play 60, release: 0.2");
    home.run("render piece.rb -o exact.wav").succeeded();
    for (name, bits, steps) in
        [("a.wav", "--bits 16", 1.5), ("b.wav", "--bits 24", 0.5), ("c.flac", "--bits 16", 1.5), ("d.FLAC", "", 0.5)]
    {
        home.run(&format!("render piece.rb -o {name} {bits}")).succeeded();
        let (sound, step) = (left(&home, name), 0.5f32.powi(if bits.ends_with("16") { 15 } else { 23 }));
        let difference = largest_difference(&sound, &left(&home, "exact.wav"));
        assert!(difference > steps * step / 2.0 && difference <= steps * step, "{name}: {}", difference / step);
        assert_eq!(peak(&sound[..4800]), 0.0, "silence is not dithered");
    }
    home.run("render piece.rb -o e.flac --bits 32").ended_with(2, "--bits 24");
    home.run("render piece.rb -o e.flac --channels 9").ended_with(2, "at most 8 channels");
    home.run("render piece.rb -o e.mid --bits 16").ended_with(2, "holds notes");
}

#[test]
fn the_stems_add_up_to_the_piece_and_stay_in_their_folder() {
    let home = Home::with("duet.rb", DUET);
    home.run("render duet.rb -o mix.wav --stems parts").succeeded();
    let [bass, up, mix] = ["parts/Bass.wav", "parts/up.wav", "mix.wav"].map(|name| home.sound(name));
    let sum: Vec<_> = bass.iter().zip(&up).map(|(bass, up)| bass + up).collect();
    assert!(peak(&bass) > 0.05 && peak(&up) > 0.05 && largest_difference(&sum, &mix) < 2e-5);
    assert_eq!(home.path("parts").read_dir().unwrap().count(), 2);

    home.run("render duet.rb -o up.wav --stems .").succeeded();
    assert_same_sound(&home.sound("up.wav"), &mix);
    assert_same_sound(&home.sound("up-2.wav"), &up);
}

#[test]
fn without_a_length_a_piece_ends_with_its_tails_and_an_endless_one_is_refused() {
    let home = Home::with("duet.rb", DUET);
    home.run("render duet.rb -o whole.wav").succeeded();
    home.run("render duet.rb -o long.wav --seconds 8 --threads 2").succeeded();
    let (whole, long) = (home.sound("whole.wav"), home.sound("long.wav"));
    assert_same_sound(&whole, &long[..whole.len()]);
    assert_eq!(peak(&long[whole.len()..]), 0.0);

    home.write("endless.rb", "live_loop(:on) { play 60; sleep 4 }");
    home.run("render endless.rb -o endless.wav").ended_with(2, "--seconds N");
    assert_eq!(home.path("").read_dir().unwrap().count(), 4, "no draft is left behind");
}

#[test]
fn the_extension_asks_for_a_midi_file_or_a_piano_roll() {
    let home = Home::with("duet.rb", DUET);
    home.run("render duet.rb -o duet.mid").succeeded();
    assert!(std::fs::read(home.path("duet.mid")).unwrap().starts_with(b"MThd\0\0\0\x06\0\x01\0\x03"));
    home.run("render duet.rb -o duet.svg --seconds 0.2").succeeded();
    assert_eq!(home.read("duet.svg").matches(r#"class="note""#).count(), 2);
}

#[test]
fn a_file_stands_in_for_the_input_and_sound_out_reaches_any_channel() {
    let home = Home::with("source.rb", "synth :noise, amp: 0.5, pan: 1, sustain: 1");
    home.run("render source.rb -o source.wav --seconds 0.2").succeeded();
    home.write("through.rb", "with_fx(:sound_out, output: 3, mode: 1, amp: 0) { live_audio :in, input: 2, pan: -1 }");
    home.run("render through.rb -o out.wav --seconds 0.2 --channels 4 --input source.wav").succeeded();
    let channel = |name, index, of| home.sound(name).into_iter().skip(of * 480 + index).step_by(of).collect::<Vec<_>>();
    assert!(largest_difference(&channel("out.wav", 2, 4), &channel("source.wav", 1, 2)) < 1e-6);
    assert_eq!([0, 1, 3].map(|index| peak(&channel("out.wav", index, 4))), [0.0; 3]);

    home.run("render through.rb -o out.wav --seconds 0.2").ended_with(0, "there is no audio input");
    home.run("render through.rb -o out.wav --seconds 0.2 --input source.wav").ended_with(0, "there is no output 3");
    home.run("render through.rb -o out.wav --input nothing.wav").ended_with(2, "no such file");
}

#[test]
fn dls_plays_the_soundfont_that_is_named() {
    let home = Home::with("piece.scm", "(play-synth (now) 'dls 'note 69 'program 5 'dur 1)");
    home.write("small.sf2", small_font::small_font());
    home.run("render piece.scm -o out.wav --soundfont small.sf2").succeeded();
    let rises = left(&home, "out.wav")[..48_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!((879..=881).contains(&rises), "{rises}");
    home.run("render piece.scm -o out.wav --soundfont piece.scm").ended_with(2, "it is not a SoundFont");
}

#[test]
fn a_piece_in_any_notation_plays_the_same_however_it_was_saved() {
    let pieces = [
        ("scm", "; café\n(println \"é\")\n(play-note 0\n    keys 60 80 100)\n"),
        ("rb", "# café\nlive_loop :a do\n    puts \"é\"\n    play 60\n    sleep 1\nend\n"),
        ("phad", "// café\n\"c e\"\n    >> saw // so\n\"g\" >> saw\n"),
        ("hmusic", "-- café\nmain = do\n    putStrLn \"é\"\n    loop 120 (MakeTrack \"saw\" X)\n"),
    ];
    for (extension, text) in pieces {
        let (home, name) = (Home::new(), format!("my pièce.{}", extension.to_uppercase()));
        let trace = |bytes: Vec<u8>| {
            home.write(&name, bytes);
            Running::start(home.dacapo("trace --seconds 0.1").arg(&name)).wait().succeeded().out
        };
        let clean = trace(text.into());
        assert!(clean.contains(r#""kind":"synth""#), "{clean}");
        let variants = [
            format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.replace('\n', "\r").replace("    ", "\t").trim_end().chars().map(|c| c as u8).collect(),
            format!("\u{feff}{}", text.replace(' ', "\u{a0}")).into_bytes(),
        ];
        variants.into_iter().for_each(|bytes| assert_eq!(trace(bytes), clean, "{extension}"));
    }
}
