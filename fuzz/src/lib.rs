//! Holds a parser to its promises on inputs that are made by changing good ones.
//!
//! Under `cargo test` a target is a property test: a fixed number of inputs from a fixed seed, after those in
//! `fuzz/findings/NAME`. Under `make fuzz` it is a campaign, which goes on for `FUZZ_SECONDS` and breeds from the inputs
//! that reach new code. Targets are unit tests, so they reach private parsers.

mod campaign;
mod coverage;
mod mutation;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use self::mutation::Mutator;

/// `check` panics if the parser breaks a promise, and otherwise says whether it accepted the input.
///
/// Some of the `cases` have to be accepted and some refused, or only one side of the parser has been tried.
pub fn bytes(name: &str, cases: usize, examples: &[impl AsRef<[u8]>], mut check: impl FnMut(&[u8]) -> bool) {
    let examples: Vec<_> = examples.iter().map(|example| example.as_ref().to_vec()).collect();
    let findings = inputs_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("findings").join(name));
    let mut attempt = |input: &[u8]| catch_unwind(AssertUnwindSafe(|| check(input))).map_err(words_of);
    if let Ok(seconds) = std::env::var("FUZZ_SECONDS") {
        let length = Duration::from_secs(seconds.parse().expect("FUZZ_SECONDS is a whole number"));
        return campaign::run(name, [examples, findings].concat(), length, &mut attempt);
    }
    let mut is_accepted =
        |input: &[u8]| attempt(input).unwrap_or_else(|fault| panic!("{fault}\nwith b\"{}\"", input.escape_ascii()));
    findings.iter().for_each(|finding| _ = is_accepted(finding));
    let mut mutator = Mutator::new(1, &examples);
    let accepted = (0..cases).filter(|_| is_accepted(&mutator.mutant(&examples))).count();
    assert!((cases / 100 + 1..cases).contains(&accepted), "{accepted} of {cases} inputs were accepted");
}

/// As [`bytes`], for a parser of text.
pub fn text(name: &str, cases: usize, examples: &[impl AsRef<[u8]>], mut check: impl FnMut(&str) -> bool) {
    bytes(name, cases, examples, |input| check(&String::from_utf8_lossy(input)));
}

/// In the order of their names.
fn inputs_in(folder: &Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn words_of(panic: Box<dyn Any + Send>) -> String {
    let literal = panic.downcast_ref::<&str>().map(|words| words.to_string());
    literal.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
}
