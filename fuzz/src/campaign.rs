//! Fuzzes for a time, and leaves its work in `target/fuzz/NAME`.
//!
//! `corpus` there holds the inputs that reached new code, for the next campaign to go on from, and `findings` those
//! that failed. `current` is the one being tried, in case the process dies of it.

use std::collections::HashSet;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::coverage::Coverage;
use crate::inputs_in;
use crate::mutation::Mutator;

/// An input that takes longer than this has hung.
const PATIENCE: Duration = Duration::from_secs(120);
/// A slower one is not bred from.
const SLOW: Duration = Duration::from_secs(1);
const SHRINKING: Duration = Duration::from_secs(5);

type Attempt<'a> = dyn FnMut(&[u8]) -> Result<bool, String> + 'a;

pub fn run(name: &str, examples: Vec<Vec<u8>>, length: Duration, attempt: &mut Attempt) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("fuzz").join(name);
    let mut corpus = [&examples[..], &inputs_in(&folder.join("corpus"))].concat();
    let (mut mutator, mut coverage) = (Mutator::new(RandomState::new().hash_one(()), &examples), Coverage::default());
    // The children of a refused input are nearly all refused too, so only one in eight has such a parent.
    let mut good = examples.clone();
    let (mut kinds, mut tried, mut accepted) = (HashSet::new(), 0, 0);
    fs::create_dir_all(&folder).unwrap();
    let (began, watchdog) = (Instant::now(), watchdog(folder.join("current")));
    let mut attempt = |input: &[u8]| {
        fs::write(folder.join("current"), input).unwrap();
        watchdog.send(()).unwrap();
        attempt(input)
    };
    while began.elapsed() < length {
        let (input, start) = (mutator.mutant(if tried % 8 == 0 { &corpus } else { &good }), Instant::now());
        let outcome = attempt(&input);
        tried += 1;
        accepted += usize::from(outcome == Ok(true));
        match outcome {
            Ok(is_accepted) if coverage.has_grown() && start.elapsed() < SLOW => {
                keep(&folder.join("corpus"), &input);
                good.extend(is_accepted.then(|| input.clone()));
                corpus.push(input);
            }
            Err(fault) if kinds.insert(kind_of(&fault)) => {
                let input = shrink(input, |less| attempt(less).is_err_and(|other| kind_of(&other) == kind_of(&fault)));
                println!("{name}: {}: {fault}", keep(&folder.join("findings"), &input).display());
            }
            _ => {}
        }
    }
    println!("{name}: {tried} inputs, {accepted} accepted, {} branches reached", coverage.branches());
    assert!(kinds.is_empty(), "mend what was found, and move its inputs to fuzz/findings/{name}");
}

/// Ends the process unless it is sent something every so often.
fn watchdog(current: PathBuf) -> Sender<()> {
    let (sender, signs_of_life) = mpsc::channel();
    std::thread::spawn(move || {
        let silence = std::iter::repeat_with(|| signs_of_life.recv_timeout(PATIENCE)).find_map(Result::err);
        if silence == Some(RecvTimeoutError::Timeout) {
            eprintln!("{} has hung", current.display());
            std::process::exit(1);
        }
    });
    sender
}

/// Faults that begin with the same words are taken for one.
fn kind_of(fault: &str) -> String {
    fault.chars().filter(char::is_ascii_alphabetic).take(40).collect()
}

fn shrink(mut input: Vec<u8>, mut still_fails: impl FnMut(&[u8]) -> bool) -> Vec<u8> {
    let began = Instant::now();
    for length in (0..12).rev().map(|power| 1 << power) {
        let mut start = 0;
        while start + length <= input.len() && began.elapsed() < SHRINKING {
            let less = [&input[..start], &input[start + length..]].concat();
            if still_fails(&less) { input = less } else { start += length }
        }
    }
    input
}

fn keep(folder: &Path, input: &[u8]) -> PathBuf {
    let path = folder.join(format!("{:016x}", BuildHasherDefault::<DefaultHasher>::new().hash_one(input)));
    fs::create_dir_all(folder).and_then(|()| fs::write(&path, input)).unwrap();
    path
}
