//! The REPL, in a real terminal and from a pipe.

use vt100::{Color, Screen};

use crate::home::{Home, LIVE, eventually, notes};
use crate::terminal::{Terminal, line_at_cursor};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

fn sonic_pi(home: &Home) -> Terminal {
    Terminal::open(home, &format!("{LIVE} --lang sonic-pi"))
}

fn has_line(screen: &Screen, wanted: &str) -> bool {
    screen.contents().lines().any(|line| line.trim_end() == wanted)
}

#[test]
fn an_entry_goes_on_over_lines_until_it_is_whole_and_the_history_outlasts_the_run() {
    let home = Home::new();
    let mut terminal = sonic_pi(&home);
    terminal.enter("[1, 2].map do |n|");
    terminal.enter("n * 21");
    terminal.evaluate("end");
    terminal.await_screen("the value", |screen| has_line(screen, "[21, 42]"));
    terminal.press(CTRL_D);
    assert_eq!(terminal.exit_code(), 0);

    let terminal = sonic_pi(&home);
    terminal.press(UP);
    terminal.await_text("n * 21");
}

#[test]
fn names_are_completed_and_coloured_and_brackets_matched() {
    let home = Home::new();
    let terminal = sonic_pi(&home);
    terminal.press("use_random_se\t");
    terminal.await_screen("the whole name", |screen| line_at_cursor(screen) == "sonic-pi> use_random_seed");
    terminal.press("([1] + [2])");
    terminal.await_screen("the outer brackets marked", |screen| {
        let cell = |column| screen.cell(screen.cursor_position().0, column).unwrap();
        let marked: Vec<u16> = (0..40).filter(|&column| cell(column).inverse()).collect();
        marked == [25, 35] && cell(10).fgcolor() == Color::Idx(6) && cell(27).fgcolor() == Color::Idx(3)
    });
    terminal.await_text("use_random_seed(");
}

#[test]
fn log_lines_go_above_what_is_being_typed() {
    let home = Home::new();
    let terminal = sonic_pi(&home);
    terminal.evaluate("live_loop(:talk) { puts tick; sleep 0.05 }");
    terminal.enter("[:first,");
    for (count, key) in ":second]".chars().enumerate() {
        terminal.press(&key.to_string());
        let logged = |screen: &Screen| screen.contents().lines().filter_map(|line| line.parse::<usize>().ok()).max();
        terminal.await_screen("more log", |screen| logged(screen) > Some(5 * count));
    }
    terminal.await_screen("the entry in one piece, under the log", |screen| {
        let contents = screen.contents();
        let unlike_the_log = contents.lines().map(str::trim_end).filter(|line| line.parse::<usize>().is_err());
        unlike_the_log.eq(["sonic-pi> [:first,", "     ...  :second]"])
    });
}

#[test]
fn ctrl_c_clears_the_line_interrupts_an_evaluation_or_fades_the_music_and_never_quits() {
    let home = Home::new();
    let mut terminal = sonic_pi(&home);
    let running = || home.status()["recursions"].as_array().unwrap().len();
    terminal.evaluate("live_loop(:drone) { play 50, sustain: 100; sleep 100 }");
    terminal.press("half a thought");
    terminal.await_text("half a thought");
    terminal.press(CTRL_C);
    terminal.await_prompt();

    terminal.enter("puts 6 * 7; n = 0; n += 1 while true");
    terminal.await_screen("that it has begun", |screen| has_line(screen, "42"));
    terminal.press(CTRL_C);
    terminal.await_text("interrupted");
    terminal.await_prompt();
    eventually("the drone sounds", || home.status()["voices"] == 1);
    assert_eq!(running(), 1);

    terminal.press(CTRL_C);
    terminal.await_text("note: stopped");
    eventually("the drone has faded", || home.status()["voices"] == 0);
    assert_eq!(running(), 0);
    terminal.evaluate(",help");
    terminal.await_text(",status");
    terminal.enter(",quit");
    assert_eq!(terminal.exit_code(), 0);
}

#[test]
fn printed_text_cannot_drive_the_terminal() {
    let home = Home::new();
    let terminal = sonic_pi(&home);
    terminal.evaluate(r#"raise "\e[2J" + "gone""#);
    terminal.await_text(r"\u{1b}[2Jgone");
    assert!(terminal.contents().starts_with("dacapo "));
}

#[test]
fn a_pipe_is_read_as_if_typed_and_its_piece_plays_to_the_end() {
    let home = Home::with("a file.rb", "define(:twice) { |n| 2 * n }");
    let input =
        ",lang sonic-pi\n,load a file.rb\ntwice 4\nplya 60\n2.times do\n play 60, release: 0.1\n sleep 0.25\nend";
    let ended = home.pipe(&format!("{LIVE} --trace trace"), input).ended_with(1, "did you mean play?");
    assert_eq!(ended.out, "8\n2\n");
    assert_eq!(notes(&home.lines("trace")).len(), 2);
    home.pipe(LIVE, ",frobnicate\n").ended_with(1, "there is no command ,frobnicate");
    assert_eq!(home.pipe(LIVE, ",lang rb\n1\n,quit\n2\n").succeeded().out, "1\n");
}
