//! Pieces that use folders of samples, and other pieces.

use super::{Piece, write_silence};
use crate::{EventKind, Severity};

fn with_kit(text: &str) -> Piece {
    let mut piece = Piece::silent();
    for name in ["kit/Snare 1.wav", "kit/kick_a.wav", "kit/kick_b.WAV", "kit/.hidden.wav", "kit/deep/tom.wav"] {
        write_silence(&piece.path(name), 4_410);
    }
    std::fs::write(piece.path("kit/notes.txt"), "not a sample").unwrap();
    piece.save(text);
    piece.run_until(1.0);
    piece
}

#[test]
fn a_number_a_word_a_pattern_or_a_lambda_chooses_from_a_folder() {
    for (choice, expected) in [
        ("'kit', 0", "Snare 1"),
        ("'kit/', 4", "kick_a"),
        ("'kit', 'KICK', -1", "kick_b"),
        ("'kit', :kick_b", "kick_b"),
        ("'kit', /\\d/", "Snare 1"),
        ("'kit', ->(paths) { paths.last }", "kick_b"),
        ("'kit/**', 'tom'", "tom"),
        ("['kit', 'samples'], 3", "bd_haus"),
        ("'kit/kick_a.wav'", "kick_a"),
        ("'amen'", "loop_amen"),
    ] {
        assert_eq!(with_kit(&format!("sample {choice}")).names(EventKind::Sample), [expected], "{choice}");
    }
}

#[test]
fn a_choice_that_nothing_fits_plays_nothing() {
    for choice in ["'kit', 'tom'", "'no such folder', 0", "'', 'kick'", "'kit/notes.txt'"] {
        let piece = with_kit(&format!("sample {choice}\nplay 60"));
        assert_eq!((piece.names(EventKind::Sample).len(), piece.notes().len()), (0, 1), "{choice}");
        assert_eq!(piece.complaint().severity(), Severity::Warning);
    }
}

#[test]
fn a_sample_that_is_added_is_found_by_the_next_run() {
    let mut piece = Piece::played("sample :new", 1.0);
    write_silence(&piece.path("samples/new.wav"), 100);
    piece.save("sample :new");
    piece.run_until(2.0);
    assert_eq!(piece.names(EventKind::Sample), ["new"]);
}

#[test]
fn run_file_starts_a_run_and_eval_file_stays_in_the_thread() {
    let mut piece = Piece::silent();
    std::fs::write(piece.path("part.rb"), "\u{feff}play 60\r\nsleep 1\r\n").unwrap();
    piece.save("use_transpose 12\nrun_file 'part.rb'\nsleep 0.5\neval_file 'part.rb'\nplay 50");
    piece.run_until(2.0);
    assert_eq!(piece.notes(), [(0.0, 60), (0.5, 72), (1.5, 62)]);
}
