//! How each notation splits a text for an editor, and when a prompt waits for more.

use crate::Notation::{Scheme, SonicPi};
use crate::{Form, Notation, Source};

fn forms(notation: Notation, text: &str) -> Vec<String> {
    let shown = |form: Form| form.names.iter().fold(text[form.bytes].to_owned(), |all, it| all + " = " + &it.0);
    notation.forms(&Source::new("song", text)).into_iter().map(shown).collect()
}

#[test]
fn scheme_is_split_into_its_top_level_forms() {
    let text = "(define (a x) \")\") ; (b)\n'(c) d\n(let up ()\n(e))";
    assert_eq!(forms(Notation::Scheme, text), ["(define (a x) \")\") = a", "'(c)", "d", "(let up ()\n(e)) = up"]);
}

#[test]
fn a_form_that_is_left_open_does_not_swallow_the_next() {
    assert_eq!(forms(Notation::Scheme, "(define a\n  (b)\n(c)"), ["(define a\n  (b) = a", "(c)"]);
}

#[test]
fn phad_is_split_into_lines_and_orders_though_a_quote_is_left_open() {
    let lines = ["\"c\n e\" // \"é\n  >> saw", "force start \"g >> harp", "stop saw", "\"a\" >> soft"];
    let text = format!("// \"c\"\n{} \"b\" >> saw // end", lines.join("\n"));
    assert_eq!(forms(Notation::Phad, &text), [&lines[..], &["\"b\" >> saw"]].concat());
}

#[test]
fn hmusic_is_split_into_definitions_and_statements() {
    let all = ["a :: Track", "a = b\n:|| c\n  where c = b", "f (p :| q)\n| True = p", "loop 1 $ let b = a in b"];
    let source = Source::new("song", all.join("\n{- no\nform -}\n"));
    assert_eq!(forms(Notation::Hmusic, source.text()), all);
    let kinds = Notation::Hmusic.forms(&source).into_iter().map(|form| form.is_definition);
    assert_eq!(Vec::from_iter(kinds), [true, true, true, false]);
}

#[test]
fn sonic_pi_is_split_into_statements_with_the_loops_in_them() {
    let nested = "with_fx :echo do\n live_loop(:a) { }\n in_thread(name: 'b') { }\nend";
    let found = forms(Notation::SonicPi, &format!("play (ring 1).tick # live_loop :c\n{nested}\nputs <<E\né\nE\n"));
    assert_eq!(found, ["play (ring 1).tick", &format!("{nested} = a = b"), "puts <<E\né\nE\n"]);
}

#[test]
fn text_is_unfinished_only_if_more_text_could_mend_it() {
    for text in ["(a (b)", "\"a", "#| a", "'", "(a ; )", "(a #\\)"] {
        assert!(Scheme.is_unfinished(text), "{text}");
    }
    for text in ["", "(a)", "a)", ") (", "; (", "\"(\""] {
        assert!(!Scheme.is_unfinished(text), "{text}");
    }
    for text in ["loop do", "play [60,", "puts \"a", "puts 'a", "if a\n b\n", "1 +", "a {", "play 60,", "a <<E\n"] {
        assert!(SonicPi.is_unfinished(text), "{text}");
    }
    for text in ["", "play 60", "end", "play 60)", "loop do\nend\nend", "# do", "loop do\n play 60)"] {
        assert!(!SonicPi.is_unfinished(text), "{text}");
    }
}
