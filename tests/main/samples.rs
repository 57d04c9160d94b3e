//! `dacapo samples`, with scripts that stand in for the package managers.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::home::{Ended, Home, Running, json_lines};

const OWN_FOLDER: &str = ".local/share/dacapo/samples";

const APT_GET: &str = r#"[ "$*" = "download sonic-pi-samples" ] && : > sonic-pi-samples_3_all.deb"#;
const DPKG_DEB: &str =
    r#"to="$3/usr/share/sonic-pi/samples"; [ -f "$2" ] && mkdir -p "$to" && cp "$HOME/kit/kick.wav" "$to""#;
const NPM: &str = r#"to=node_modules/supersonic-scsynth-samples/samples; mkdir -p $to && cp "$HOME"/kit/*.wav $to"#;
const FAILING: &str = "echo 'E: no network' >&2; exit 100";

fn desk_with_kit() -> Home {
    let home = Home::new();
    fs::create_dir(home.path("kit")).unwrap();
    for (name, frames) in [("kit/kick.wav", 4_000), ("kit/hat.wav", 800)] {
        let format = hound::WavSpec {
            channels: 1,
            sample_rate: 8_000,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(home.path(name), format).unwrap();
        (0..frames).for_each(|_| writer.write_sample(0_i16).unwrap());
    }
    home
}

/// Runs dacapo where these are the only programs.
fn run_with(home: &Home, programs: &[(&str, &str)], line: &str) -> Ended {
    let folder = tempfile::tempdir().unwrap();
    for (name, script) in programs {
        let file = folder.path().join(name);
        fs::write(&file, format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")).unwrap();
        fs::set_permissions(file, fs::Permissions::from_mode(0o755)).unwrap();
    }
    Running::start(home.dacapo(line).env("PATH", folder.path())).wait()
}

#[test]
fn a_folder_is_listed_with_lengths_and_a_broken_file_is_told_of() {
    let home = desk_with_kit();
    home.write("kit/broken.wav", "no sound");
    let listed = home.run("samples kit").ended_with(0, "broken.wav");
    assert_eq!(listed.out, "hat       0.100 s  kit/hat.wav\nkick      0.500 s  kit/kick.wav\n");
    home.run("samples nowhere").ended_with(2, "no such folder");
}

#[test]
fn the_option_comes_before_the_variable() {
    let home = desk_with_kit();
    fs::create_dir(home.path("other")).unwrap();
    fs::copy(home.path("kit/hat.wav"), home.path("other/kick.wav")).unwrap();
    home.write("song.rb", "puts sample_duration(:kick), sample_duration(:hat)");
    let mut command = home.dacapo("trace song.rb --seconds 1 --samples other");
    let trace = Running::start(command.env("DACAPO_SAMPLES", "kit")).wait().succeeded().out;
    assert_eq!(json_lines(&trace)[0]["name"], "0.1 0.1");
}

#[test]
fn what_apt_fetches_is_found_by_a_piece() {
    let home = desk_with_kit();
    let programs = [("apt-get", APT_GET), ("dpkg-deb", DPKG_DEB), ("npm", FAILING)];
    assert!(run_with(&home, &programs, "samples install").succeeded().out.starts_with("1 samples are in "));
    home.write("song.rb", "sample :kick");
    assert_eq!(json_lines(&home.run("trace song.rb --seconds 1").succeeded().out)[0]["name"], "kick");
}

#[test]
fn npm_steps_in_for_apt_and_a_file_that_is_there_stays() {
    let home = desk_with_kit();
    fs::create_dir_all(home.path(OWN_FOLDER)).unwrap();
    home.write(&format!("{OWN_FOLDER}/kick.wav"), "my own");
    let installed = run_with(&home, &[("apt-get", FAILING), ("npm", NPM)], "samples install").succeeded();
    assert!(installed.out.starts_with("2 samples are in "));
    assert_eq!(home.read(&format!("{OWN_FOLDER}/kick.wav")), "my own");
}

#[test]
fn when_nothing_works_each_cause_is_told_and_nothing_is_left_behind() {
    let home = Home::new();
    let causes = "apt-get failed (E: no network); npm is not installed";
    run_with(&home, &[("apt-get", FAILING)], "samples install").ended_with(1, causes);
    assert_eq!(home.path(OWN_FOLDER).parent().unwrap().read_dir().unwrap().count(), 0);
}
