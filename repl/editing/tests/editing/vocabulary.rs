use dacapo_editing::Vocabulary;
use dacapo_lang::{Notation, SampleFolders};

#[test]
fn what_is_offered_depends_on_what_comes_before() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("thud.wav"), "").unwrap();
    let vocabulary = Vocabulary::new(&SampleFolders::only([folder.path().into()]));
    let offers =
        |text: &str, word: &str| vocabulary.complete(text, text.len(), Notation::SonicPi).words.contains_key(word);
    assert!(offers("live_", "live_loop") && offers("tune = 1\nplay tu", "tune") && !offers("play tu", "tu"));
    assert!(offers("use_synth :", "saw") && !offers("use_synth :", "reverb") && !offers("use_synth :", "play"));
    assert!(offers("sample :", "thud") && offers("with_fx :r", "reverb") && !offers("with_fx :", "saw"));
    assert!(offers("with_fx :reverb, ", "room:") && offers("use_synth :saw\nplay :c4, ", "cutoff:"));

    let only = |notation, text: &str, offered: &str, not: &str| {
        let words = vocabulary.complete(text, text.len(), notation).words;
        assert!(offered.split(' ').all(|word| words.contains_key(word)), "{text}: {:?}", words.keys());
        assert!(!not.split(' ').any(|word| words.contains_key(word)), "{text}: {:?}", words.keys());
    };
    only(Notation::Phad, "\"c\" >> saw // \"\n\"c ch", "chord rand sn", "drums saw octave");
    only(Notation::Phad, "\"c\" >> ", "saw drums piano octave", "sn lo minor wave chord");
    only(Notation::Phad, "\"c\" >> saw > ", "lo volume", "saw octave");
    only(Notation::Phad, "\"1\" >> scale a m", "minor major", "saw");
    only(Notation::Phad, "\"c\" >> saw w", "wave volume", "saw");
    only(Notation::Phad, "\"c\" >> save tune\n\"!t", "tune", "chord");
    only(Notation::Phad, "\"c\" >> saw\nst", "start stop", "saw");
    only(Notation::Hmusic, "a = MakeTrack \"k", "kick thud saw", "loop reverb");
    only(Notation::Hmusic, "beat = X\nmain = l", "loop beat MakeTrack", "kick saw");
}

#[test]
fn a_word_or_an_operator_is_explained_by_the_meaning_that_it_has_there() {
    let vocabulary = Vocabulary::new(&SampleFolders::only([]));
    let meaning = |notation, text: &str| {
        let entry = vocabulary.explain(text, text.len() - 1, notation).1[0];
        format!("{} of {}", entry.name, entry.subject)
    };
    assert_eq!(meaning(Notation::Phad, "\"c\" >> saw > volume"), "volume of Filters");
    assert_eq!(meaning(Notation::Phad, "\"c\" >> saw volume"), "volume of Synths");
    assert_eq!(meaning(Notation::Phad, "\"c\" >> frenchhorn"), "horn of Sampled instruments");
    assert_eq!(meaning(Notation::Hmusic, "MakeTrack \"BassDrum"), "kick of Instruments");
    assert!(meaning(Notation::Hmusic, "a :||").starts_with(":|| of"));
}
