//! The `dacapo` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    give_steel_a_home();
    dacapo_cli::run()
}

/// Steel would make a folder in the user's home for modules, which dacapo never loads, or complain that it cannot.
/// It makes one in any home that it is given too, so it is given a file.
#[allow(unsafe_code)]
fn give_steel_a_home() {
    // SAFETY: there is no other thread yet that could read the environment.
    unsafe { std::env::set_var("STEEL_HOME", std::env::current_exe().unwrap_or(".".into())) };
}
