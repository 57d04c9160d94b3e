//! A procedure that runs without Steel does what it would in Steel.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::Piece;

fn expression(random: &mut Pcg64, depth: u32) -> String {
    const ATOMS: [&str; 12] =
        ["a", "b", "a", "b", "total", "total", "1", "-7", "2.5", "1/3", "9223372036854775807", "3"];
    if depth == 0 {
        let odd = ["#f", "'(1 2)", "missing"].get(random.random_range(0..150));
        return (*odd.unwrap_or(&ATOMS[random.random_range(0..ATOMS.len())])).into();
    }
    let [x, y, z] = [(); 3].map(|()| {
        let depth = random.random_range(0..depth);
        expression(random, depth)
    });
    match random.random_range(0..9) {
        0 | 1 => format!("(+ {x} {y})"),
        2 => format!("(- {x} {y} {z})"),
        3 => format!("(if (< {x} {y}) {z} b)"),
        4 => format!("(let ((a {x}) (b {y})) {z})"),
        5 => format!("(begin (set! b {x}) {y})"),
        6 => format!("(begin (set! total {x}) (set! seen (cons {y} seen)) {z})"),
        7 => format!("(cond ((and (> {x} 0) {y})) (else (or #f {z})))"),
        _ => format!("(car (list {x} {y}))"),
    }
}

/// A call from other code always goes through Steel.
fn outcome(body: &str, callee: &str) -> (Vec<String>, Vec<String>) {
    let mut piece = Piece::scheme(&format!(
        "(define total 0) (define seen (list))\n(define (leaf a b) (let ((value {body})) (set! seen (cons value seen))))\n(define (branch a b) (leaf a b) 0)
         (schedule 10 {callee} 5 -2) (schedule 20 {callee} 0.5 4) (schedule 30 (lambda () (println total seen)))"
    ));
    piece.run_until(1.0);
    // Steel has its own words for a bad sum, and the advice names the callee.
    let gist = |told: &String| told.split(" expects ").next().unwrap().split(" (").next().unwrap().to_owned();
    (piece.prints(), piece.diagnostics().iter().map(gist).collect())
}

#[test]
fn random_procedures_give_the_same_values_and_errors() {
    let random = &mut Pcg64::seed_from_u64(1);
    let mut failures = 0;
    for _ in 0..300 {
        let body = expression(random, 5);
        let expected = outcome(&body, "branch");
        assert_eq!(outcome(&body, "leaf"), expected, "{body}");
        failures += usize::from(!expected.1.is_empty());
    }
    assert!((10..150).contains(&failures), "{failures}");
}

#[test]
fn a_built_in_or_the_procedure_itself_can_be_replaced_while_it_runs() {
    let mut piece = Piece::scheme(
        "(define (tick) (play-note (now) keys (+ 60 (abs -1)) 80 1) (schedule (+ (now) *second*) 'tick)) (tick)",
    );
    for (second, edit) in [
        (1.5, "(define (abs x) 2)"),
        (2.5, "(set! abs -)"),
        (3.5, "(set! tick (lambda () (play-note (now) keys 64 80 1)))"),
    ] {
        piece.run_until(second);
        piece.eval(edit);
    }
    piece.run_until(6.0);
    assert_eq!(piece.pitches(), [61, 61, 62, 61, 64]);
}
