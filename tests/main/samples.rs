//! `dacapo samples`, with scripts that stand in for the package managers.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::desk::{Desk, Ended, Running, json_lines};

const OWN_FOLDER: &str = ".local/share/dacapo/samples";

const APT_GET: &str = r#"[ "$*" = "download sonic-pi-samples" ] && : > sonic-pi-samples_3_all.deb"#;
const DPKG_DEB: &str =
    r#"to="$3/usr/share/sonic-pi/samples"; [ -f "$2" ] && mkdir -p "$to" && cp "$HOME/kit/kick.wav" "$to""#;
const NPM: &str = r#"to=node_modules/supersonic-scsynth-samples/samples; mkdir -p $to && cp "$HOME"/kit/*.wav $to"#;
const FAILING: &str = "echo 'E: no network' >&2; exit 100";

fn desk_with_kit() -> Desk {
    let desk = Desk::new();
    fs::create_dir(desk.path("kit")).unwrap();
    for (name, frames) in [("kit/kick.wav", 4_000), ("kit/hat.wav", 800)] {
        let format = hound::WavSpec {
            channels: 1,
            sample_rate: 8_000,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut writer = hound::WavWriter::create(desk.path(name), format).unwrap();
        (0..frames).for_each(|_| writer.write_sample(0_i16).unwrap());
    }
    desk
}

/// Runs dacapo where these are the only programs.
fn run_with(desk: &Desk, programs: &[(&str, &str)], line: &str) -> Ended {
    let folder = tempfile::tempdir().unwrap();
    for (name, script) in programs {
        let file = folder.path().join(name);
        fs::write(&file, format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")).unwrap();
        fs::set_permissions(file, fs::Permissions::from_mode(0o755)).unwrap();
    }
    Running::start(desk.dacapo(line).env("PATH", folder.path())).wait()
}

#[test]
fn a_folder_is_listed_with_lengths_and_a_broken_file_is_told_of() {
    let desk = desk_with_kit();
    desk.write("kit/broken.wav", "no sound");
    let listed = desk.run("samples kit").ended_with(0, "broken.wav");
    assert_eq!(listed.out, "hat       0.100 s  kit/hat.wav\nkick      0.500 s  kit/kick.wav\n");
    desk.run("samples nowhere").ended_with(2, "no such folder");
}

#[test]
fn the_option_comes_before_the_variable() {
    let desk = desk_with_kit();
    fs::create_dir(desk.path("other")).unwrap();
    fs::copy(desk.path("kit/hat.wav"), desk.path("other/kick.wav")).unwrap();
    desk.write("song.rb", "puts sample_duration(:kick), sample_duration(:hat)");
    let mut command = desk.dacapo("trace song.rb --seconds 1 --samples other");
    let trace = Running::start(command.env("DACAPO_SAMPLES", "kit")).wait().succeeded().out;
    assert_eq!(json_lines(&trace)[0]["name"], "0.1 0.1");
}

#[test]
fn what_apt_fetches_is_found_by_a_piece() {
    let desk = desk_with_kit();
    let programs = [("apt-get", APT_GET), ("dpkg-deb", DPKG_DEB), ("npm", FAILING)];
    assert!(run_with(&desk, &programs, "samples install").succeeded().out.starts_with("1 samples are in "));
    desk.write("song.rb", "sample :kick");
    assert_eq!(json_lines(&desk.run("trace song.rb --seconds 1").succeeded().out)[0]["name"], "kick");
}

#[test]
fn npm_steps_in_for_apt_and_a_file_that_is_there_stays() {
    let desk = desk_with_kit();
    fs::create_dir_all(desk.path(OWN_FOLDER)).unwrap();
    desk.write(&format!("{OWN_FOLDER}/kick.wav"), "my own");
    let installed = run_with(&desk, &[("apt-get", FAILING), ("npm", NPM)], "samples install").succeeded();
    assert!(installed.out.starts_with("2 samples are in "));
    assert_eq!(desk.read(&format!("{OWN_FOLDER}/kick.wav")), "my own");
}

#[test]
fn when_nothing_works_each_cause_is_told_and_nothing_is_left_behind() {
    let desk = Desk::new();
    let causes = "apt-get failed (E: no network); npm is not installed";
    run_with(&desk, &[("apt-get", FAILING)], "samples install").ended_with(1, causes);
    assert_eq!(desk.path(OWN_FOLDER).parent().unwrap().read_dir().unwrap().count(), 0);
}
