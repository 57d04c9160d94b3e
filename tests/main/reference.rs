//! `dacapo doc`, and the reference pages that it makes.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::home::Home;

#[test]
fn the_reference_pages_are_current() {
    let home = Home::new();
    home.run("doc --markdown pages").succeeded();
    let pages = |folder: &Path| -> BTreeMap<OsString, String> {
        let files = folder.read_dir().unwrap().map(Result::unwrap);
        files.map(|file| (file.file_name(), fs::read_to_string(file.path()).unwrap())).collect()
    };
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/reference");
    assert!(pages(&home.path("pages")) == pages(&kept), "docs/reference is out of date: run `make reference`");
}

#[test]
fn doc_explains_a_name_searches_for_a_word_and_guesses_at_a_slip() {
    let home = Home::new();
    let help = home.run("doc live_loop").succeeded().out;
    assert!(help.starts_with("live_loop(") && help.contains("    live_loop(:"), "{help}");
    assert!(home.run("doc _bpm").succeeded().out.contains("use_bpm("));
    assert!(home.run("doc --lang sonic-pi").succeeded().out.contains(" with_fx "));
    home.run("doc live_lop").ended_with(1, "did you mean live_loop?");
}
