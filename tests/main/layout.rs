//! The shape of the source: no crate is huge, no modules form a cycle, a notation keeps to its crate, and `runtime` and
//! `audio` say who may call what.
//!
//! It needs nothing but `std`, so it also runs without a build, from the root of the checkout:
//! `rustc --edition 2024 --test tests/main/layout.rs -o target/layout && target/layout`. Hence the `path`s.

#[path = "layout/crates.rs"]
mod crates;
#[path = "layout/cycles.rs"]
mod cycles;
#[path = "layout/threads.rs"]
mod threads;
#[path = "layout/tokens.rs"]
mod tokens;

use std::path::Path;

use self::crates::{Crate, Tree};

const MOST_LINES: usize = 15_000;

fn workspace() -> Tree {
    Tree::read(Path::new(option_env!("CARGO_MANIFEST_DIR").unwrap_or(".")))
}

fn oversized(tree: &Tree) -> Vec<String> {
    let large = tree.crates().into_iter().filter(|it| it.lines > MOST_LINES);
    large.map(|it| format!("{} has {} lines", it.root.display(), it.lines)).collect()
}

/// The source files outside its own crate. Tests, documents and examples may name what they like.
fn naming_hmusic(tree: &Tree) -> Vec<String> {
    let is_source = |path: &Path| {
        let is_exempt = path
            .iter()
            .any(|it| ["tests", "tests.rs", "docs", "examples", "Cargo.toml"].iter().any(|name| it == *name));
        !is_exempt && !path.starts_with("lang/patterns")
    };
    let naming = tree.0.iter().filter(|(path, text)| is_source(path) && text.to_lowercase().contains("hmusic"));
    naming.map(|(path, _)| path.display().to_string()).collect()
}

fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn no_crate_has_over_15000_lines() {
    assert_none(oversized(&workspace()));
}

#[test]
fn no_modules_of_a_crate_form_a_cycle() {
    assert_none(workspace().crates().iter().flat_map(cycles::find).collect());
}

#[test]
fn hmusic_is_named_in_at_most_6_source_files_outside_its_crate() {
    let files = naming_hmusic(&workspace());
    assert!((1..=6).contains(&files.len()), "\n{}", files.join("\n"));
}

#[test]
fn each_public_function_of_runtime_and_audio_says_its_thread_and_whether_it_is_real_time_safe() {
    let mut crates = workspace().crates();
    crates.retain(|it| it.root.starts_with("runtime") || it.root.starts_with("audio"));
    assert!(crates.len() >= 5, "the crates were not found");
    assert_none(crates.iter().flat_map(threads::unsaid).collect());
}

fn made_up(files: &[(&str, &str)]) -> Tree {
    let files = [("Cargo.toml", "[package]")].iter().chain(files);
    Tree(files.map(|&(path, text)| (path.into(), text.into())).collect())
}

fn only_crate(files: &[(&str, &str)]) -> Crate {
    made_up(files).crates().pop().unwrap()
}

#[test]
fn a_crate_that_is_one_line_too_long_is_found_and_one_within_it_counts_apart() {
    let (half, manifest) = ("\n".repeat(MOST_LINES / 2), "[package]\n[[bin]]\npath = \"cli/main.rs\"");
    let files = [
        ("src/lib.rs", &*half),
        ("src/a/b.rs", &half),
        ("src/inner/Cargo.toml", manifest),
        ("src/inner/cli/main.rs", &half),
        ("src/inner/cli/a.rs", &half),
        ("src/inner/cli/b.rs", "\n"),
    ];
    assert_eq!(oversized(&made_up(&files)), ["src/inner/cli/main.rs has 15001 lines"]);
}

#[test]
fn hmusic_is_found_in_capitals_or_not_but_not_in_its_crate_or_in_tests() {
    let files = [
        ("lang/a.scm", "(hmusic)"),
        ("lang/b.rs", "// Phad"),
        ("lang/patterns/src/lib.rs", "mod hmusic;"),
        ("lang/src/tests/mod.rs", "mod hmusic;"),
        ("repl/a.ts", "// HMusic"),
    ];
    assert_eq!(naming_hmusic(&made_up(&files)), ["lang/a.scm", "repl/a.ts"]);
}

/// Those of a crate in which `a` needs `b`, and `b` has this in a file of its own folder.
fn cycles_with(text: &str) -> Vec<String> {
    cycles::find(&only_crate(&[
        ("src/lib.rs", "mod a; pub mod b; mod c; pub use a::{A, B as Alias}; pub use self::c::*; fn lock() {}"),
        ("src/a.rs", "use crate::b::f; pub struct A; pub struct B;"),
        ("src/b/mod.rs", "mod inner; #[cfg(test)] mod tests;"),
        ("src/b/inner.rs", text),
        ("src/b/tests.rs", "use crate::a::A;"),
        ("src/c.rs", "pub struct C(crate::A);"),
    ]))
}

#[test]
fn a_cycle_is_found_by_whichever_path_closes_it() {
    for text in [
        "use crate::a::A;",
        "use crate::{lock, a::{self, A}};",
        "use crate::{lock, A};",
        "use crate::Alias as Other;",
        "fn f() { super::super::a::g::<u8>() }",
        "mod deeper { use super::super::super::A; }",
        "use crate::*; fn f(_: A) {}",
        "macro_rules! m { () => { $crate::a::A } }",
        "#[cfg(test)] mod tests { fn f() {} } fn f<'a>(_: &'a u8) { '\"'; crate::A; \"\"; }",
    ] {
        let expected = "src/lib.rs: a -> b (src/a.rs:1), b -> a (src/b/inner.rs:1)";
        assert_eq!(cycles_with(text), [expected], "{text}");
    }
    assert!(cycles_with("use crate::C;")[0].contains("b -> c (src/b/inner.rs:1), c -> a (src/c.rs:1)"));
}

#[test]
fn comments_strings_tests_and_a_modules_own_names_close_no_cycle() {
    for text in [
        "/// [`A`](crate::A)\n// crate::a\n/* /* */ crate::a */",
        r##"const S: [&str; 2] = ["\" crate::a", r#"" crate::a"#];"##,
        "#[cfg(test)] mod tests { use crate::a::A; } #[cfg(test)] use crate::A;",
        "use super::a::A; use crate::lock; mod deeper { use super::super::a; }",
        "pub(crate) fn a() {} pub(in crate::b) struct A;",
    ] {
        assert_eq!(cycles_with(text), [""; 0], "{text}");
    }
}

#[test]
fn a_public_function_that_says_nothing_or_only_half_is_found() {
    let text = "pub struct Open<T>(T);
        struct Closed;
        pub fn silent() {}
        impl<T: Fn() -> u8> Open<T> {
            /// Thread: any. Real-time safe: yes.
            #[inline]
            pub const fn said() {}
            /// Thread: any.
            pub fn half() {}
            pub(crate) fn inner() {}
        }
        impl Closed { pub fn hidden() {} }
        pub trait Clock { fn now(); }
        impl Clock for Closed { fn now() {} }";
    let expected = ["src/lib.rs:3: silent", "src/lib.rs:9: half", "src/lib.rs:13: now"];
    assert_eq!(threads::unsaid(&only_crate(&[("src/lib.rs", text)])), expected);
}
