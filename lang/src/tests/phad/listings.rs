//! The grammar by example, and the programs of Anderson, Delorey, Frishman and Pachon-Puentes, "Live Coding Language
//! Design: PHAD" (2019), with their misprints mended.

use std::collections::BTreeSet;

use super::*;

#[test]
fn each_item_and_step_has_its_times_and_pitches() {
    assert_table(
        r#"
        "d f# A" ⇒ 0:62 0.5:66 1:69 L=1.5
        "eb3 g+ a-2 b#" ⇒ 0:51 0.5:79 1:45 1.5:72 L=2
        "d ~~ _ e~" ⇒ 0:62/1.35 2:64/0.9 L=3
        "d3~ e" ⇒ 0:50/0.9 1:64 L=1.5
        "1 3~ 5" ⇒ 0:60/1.8 2:67 L=2.5
        "d 3 ~ e" ⇒ 0:62 0.5:64/0.9 1.5:64 L=2
        "_ 2~ d" ⇒ 1.5:62 L=2
        "1 8 0 -1" ⇒ 0:60 0.5:72 1:59 1.5:57 L=2
        "1 3 7" >> scale a hm ⇒ 0:69 0.5:72 1:80 L=1.5
        "2 4 0" >> scale d m3 ⇒ 0:65 0.5:74 1:57 L=1.5
        "3" >> scale g >> scale m ⇒ 0:70 L=0.5
        "3" >> scale ch ⇒ 0:62 L=0.5
        "3 e" >> pitch +2 ⇒ 0:67 0.5:66 L=1
        "2 f" >> octave -- ⇒ 0:38 0.5:41 L=1
        "g a" >> duration 1/4 ⇒ 0:67/0.1125 0.125:69/0.1125 L=0.25
        "chord(d~ f) a" ⇒ 0:62/0.9 0:65 1:69 L=1.5
        "chord((d e) (f g))" ⇒ 0:62 0:65 0.5:64 0.5:67 L=1
        "(d e)*2 f" ⇒ 0:62 0.5:64 1:62 1.5:64 2:65 L=2.5
        "d (e f)" >> stutter 2 ⇒ 0:62 0.5:62 1:64 1.5:65 2:64 2.5:65 L=3
        "d" >> copy seq (,>> octave +) ⇒ 0:62 0.5:74 L=1
        "1" >> copy chord (,>> pitch +4) ⇒ 0:60 0:67 L=0.5
        "d" >> save x >> pitch + "!x g" ⇒ 0:62 0.5:67 L=1
        "d" >> saw >> duration 3 >> harp ⇒ 0:62 L=0.5 | 0:62/1.35 L=1.5

        "cb d5+ Bb d+- 3~" ⇒ 0:59 0.5:86 1:70 1.5:62/1.8 L=3.5
        "3" >> scale >> pitch >> octave >> duration .5 ⇒ 0:64/0.225 L=0.25
        "c5 2" >> octave + >> octave 3 ⇒ 0:48 0.5:50 L=1
        "chord((d~ e) (f g a b)) c" ⇒ 0:62/0.9 0:65 0.5:67 1:64 1:69 1.5:71 2:60 L=2.5
        "c (d)*0 e" ⇒ 0:60 0.5:64 L=1
        "c d" >> copy seq (>> stutter 0, >> pitch +) >> stutter 2 ⇒ 0:61 0.5:63 1:61 1.5:63 L=2
        "1 2" >> scale d m >> save x "!x" >> scale e >> stutter 2 ⇒ 0:64 0.5:66 1:64 1.5:66 L=2
        "#,
    );
}

#[test]
fn drums_are_samples_that_no_modifier_tunes() {
    let (mut piece, _folder) =
        Piece::with_samples("piece.phad", r#""k~ chord(sn h) cr" >> octave + >> pitch +3 >> drums"#);
    piece.run_until(2.1);
    let wanted = [
        (0.0, "drum_heavy_kick"),
        (1.0, "drum_snare_hard"),
        (1.0, "drum_cymbal_closed"),
        (1.5, "drum_splash_hard"),
        (2.0, "drum_heavy_kick"),
    ];
    assert_eq!(piece.hits(), wanted.map(|(time, name)| (time, name.into())));
    assert!(piece.events(EventKind::Sample).iter().all(|hit| hit.number("rate").is_none()));
}

#[test]
fn rand_draws_anew_each_time_and_what_follows_moves_with_it() {
    let openings = (0..20).map(|seed| {
        let mut piece =
            Piece::on(crate::tests::seeded(seed), dacapo_runtime::VirtualClock::jumping(Default::default()));
        piece.load("piece.phad", r#""rand(d e~) g" >> saw"#);
        piece.run_until(1.1);
        heard(&piece, None).split(' ').take(2).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(Vec::from_iter(BTreeSet::from_iter(openings)), ["0:62 0.5:67", "0:64/0.9 1:67"]);

    let mut piece = phad(r#""(rand(c e g))*300" >> saw"#);
    piece.run_until(150.0);
    for pitch in [60, 64, 67] {
        assert!((70..130).contains(&piece.pitches().into_iter().filter(|drawn| *drawn == pitch).count()));
    }
}

#[test]
fn a_part_keeps_its_length_whatever_rand_draws() {
    let mut piece = phad(r#""c rand(d e~~)" >> saw"#);
    piece.run_until(20.0);
    let starts = piece.notes().into_iter().filter(|(_, pitch)| *pitch == 60).map(|(time, _)| time);
    assert!(starts.eq((0..20).map(f64::from)));
}

#[test]
fn the_papers_figures_and_its_appendix_play_as_it_says() {
    assert_table(
        r#"
        "c e g" ⇒ 0:60 0.5:64 1:67 L=1.5
        "c+ e5 g+" ⇒ 0:72 0.5:76 1:79 L=1.5
        "k sn" >> drums ⇒ 0:36 0.5:38 L=1
        "c e g" >> octave - >> pitch + >> duration 0.25 ⇒ 0:49/0.1125 0.125:53/0.1125 0.25:56/0.1125 L=0.375
        "1 3 5" >> scale e minor ⇒ 0:64 0.5:67 1:71 L=1.5
        "c eb g" >> octave + >> piano ⇒ 0:72 0.5:75 1:79 L=1.5
        "c eb g" >> octave + >> piano >> duration 0.25 >> xylophone ⇒ 0:72 0.5:75 1:79 L=1.5 | 0:72/0.1125 0.125:75/0.1125 0.25:79/0.1125 L=0.375
        "e g b" >> triangle > distort 5 ⇒ 0:64 0.5:67 1:71 L=1.5
        "e g b" >> triangle > distort 5 > pingpong 0.4 ⇒ 0:64 0.5:67 1:71 L=1.5
        "e g b" >> triangle > distort 5 & > pingpong 0.4 ⇒ 0:64 0.5:67 1:71 L=1.5
        "b# bb b5 b+++ b+3 b7" ⇒ 0:72 0.5:70 1:83 1.5:107 2:107 2.5:107 L=3
        "1 3 5" >> scale c major ⇒ 0:60 0.5:64 1:67 L=1.5
        "a ~ ~ b ~ c" ⇒ 0:69/1.35 1.5:71/0.9 2.5:60 L=3
        "(c e)*3" ⇒ 0:60 0.5:64 1:60 1.5:64 2:60 2.5:64 L=3
        "a b c" >> octave 3 ⇒ 0:57 0.5:59 1:48 L=1.5
        "a b c" >> octave 3 >> octave ++ ⇒ 0:81 0.5:83 1:72 L=1.5
        "a b c" >> octave - ⇒ 0:57 0.5:59 1:48 L=1.5
        "1" >> pitch + ⇒ 0:62 L=0.5
        "a b c d" >> stutter 2 >> triangle ⇒ 0:69 0.5:69 1:71 1.5:71 2:60 2.5:60 3:62 3.5:62 L=4
        "(a b) (c d)" >> stutter 2 >> triangle ⇒ 0:69 0.5:71 1:69 1.5:71 2:60 2.5:62 3:60 3.5:62 L=4
        "1 3 5" >> scale c major >> piano >> scale d >> flute >> scale minor >> cello ⇒ 0:60 0.5:64 1:67 L=1.5 | 0:62 0.5:66 1:69 L=1.5 | 0:62 0.5:65 1:69 L=1.5
        "c e g" >> copy seq (>> pitch +, >> octave +) >> triangle ⇒ 0:61 0.5:65 1:68 1.5:72 2:76 2.5:79 L=3
        "1 2 3" >> copy chord (, >> pitch ++) >> triangle ⇒ 0:60 0:64 0.5:62 0.5:65 1:64 1:67 L=1.5
        "a b c" >> octave 4 >> save abc_1 >> pitch -->> save abc_2 "!abc_1" ⇒ 0:69 0.5:71 1:60 L=1.5
        "a b c" >> octave 4 >> save abc_1 >> pitch -->> save abc_2 "chord(!abc_1 !abc_2)" ⇒ 0:69 0:67 0.5:71 0.5:69 1:60 1:58 L=1.5
        "a b c" >> octave + >> saw // this is the beginning of a part ⇒ 0:81 0.5:83 1:72 L=1.5
        "a b c" >> triangle volume 10 ⇒ 0:69 0.5:71 1:60 L=1.5
        "a b c" >> piano > pingpong 0.5 ⇒ 0:69 0.5:71 1:60 L=1.5
        "a b c" >> piano & > pingpong 0.5 ⇒ 0:69 0.5:71 1:60 L=1.5"#,
    );
    let figure_12 = first_passes(r#""ab _ chord(f db) rand(eb g)" >> saw"#);
    assert!(["63", "67"].map(|last| format!("0:68 1:65 1:61 1.5:{last} L=2")).contains(&figure_12), "{figure_12}");
}

/// Figure 22. The beginnings of the saved phrases are cut off in print, and are made up here.
pub(crate) const SONG: &str = r#"
// Section 1
"f# d a e" >> duration 4 >> octave -- >> copy chord (,>> pitch +7) >> soft > volume 10
// Section 2
"c#+ _ a g# a _ c#+ _" >> save mel1
"d+ _ a g# a _ d+ _" >> save mel2
"b _ g# f# g# _ b _" >> save mel3
"a _ f# e f# _ a _" >> save harm1
"a _ e e e _ a _" >> save harm2
"g# _ e e e _ g# _" >> save harm3
"!mel1 !mel2 !mel1 !mel3" >> stutter 2 >> duration .25 >> triangle
"!harm1 !harm1 !harm2 !harm3" >> stutter 2 >> duration .25 >> triangle
// Section 3
"1 1 2 1 1 2 1 1" >> copy seq
(>> scale f# m3,
>> scale d M3 >> pitch +,
>> scale a M3 >> pitch -,
>> scale e M3) >> save blipsS >> stutter 2 >> save blips
"!blips" >> duration .25 >> octave ++ >> saw > volume -5 >> pitch + >> saw > volume -5
"!blipsS" >> octave + >> duration .5 >> copy chord (,>> pitch +) >> triangle wave sine > volume -5
// Section 4
"chord(k h) h sn h" >> duration .5 >> drums
"cr" >> duration 16 >> drums > volume 5
"#;

#[test]
fn the_papers_song_has_eight_parts_that_fit_sixteen_beats() {
    let mut piece = phad(SONG);
    piece.run_until(8.0);
    let parts: Vec<_> = piece.session.parts().into_iter().map(|part| format!("{}={}", part.name, part.beats)).collect();
    assert_eq!(parts.join(" "), "soft=16 triangle=16 triangle2=16 saw=16 saw2=16 triangle3=16 drums=2 drums2=16");
    assert_eq!(heard(&piece, Some("soft")), "0:42/1.8 0:49/1.8 2:38/1.8 2:45/1.8 4:45/1.8 4:52/1.8 6:40/1.8 6:47/1.8");
    assert_eq!(heard(&piece, Some("drums2")), "0:49");
    assert!(heard(&piece, Some("drums")).starts_with("0:36 0:42 0.25:42 0.5:38 0.75:42 1:36"));
    let on_bar_lines =
        |part| heard(&piece, Some(part)).replace("/0.1125", "").split(' ').step_by(16).collect::<Vec<_>>().join(" ");
    assert_eq!([on_bar_lines("saw"), on_bar_lines("saw2")], ["0:90 2:90 4:88 6:88", "0:93 2:93 4:93 6:92"]);
    assert!(heard(&piece, Some("triangle")).starts_with("0:73/0.1125 0.25:69/0.1125 0.375:68/0.1125"));
    assert!(
        heard(&piece, Some("triangle3")).starts_with("0:78/0.225 0:81/0.225 0.25:78/0.225 0.25:81/0.225 0.5:81/0.225")
    );
}
