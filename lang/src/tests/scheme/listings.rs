//! The listings of Andrew Sorensen and Henry Gardner's "Programming with Time: Cyber-physical programming with
//! Impromptu" (2010), as they are printed there.

use dacapo_audio::{Config, engine};
use dacapo_runtime::Samples;

use super::Piece;

#[test]
fn listing_1_counts_every_thousand_samples() {
    let mut piece = Piece::scheme(
        "(define periodic
           (lambda (time count)
             (print 'count:> count)
             (schedule (+ time 1000) periodic
                       (+ time 1000) (+ count 1))))
         (periodic (now) 0)",
    );
    piece.session.run_until(Samples(2001));
    assert_eq!(piece.prints(), ["count:> 0", "count:> 1", "count:> 2"]);
}

#[test]
fn listing_2_shares_its_count() {
    let mut piece = Piece::scheme(
        r#"(define shared-count
             (letrec ((count 0)
                      (proc (lambda (time name)
                              (print name count)
                              (set! count (+ count 1))
                              (schedule (+ time *second*) proc
                                        (+ time *second*) name))))
               proc))
           (let ((time (now)))
             (shared-count time "A")
             (shared-count time "B")
             (shared-count time "C"))"#,
    );
    piece.run_until(2.5);
    assert_eq!(piece.prints().join(","), "A 0,B 1,C 2,A 3,B 4,C 5,A 6,B 7,C 8");
}

const LISTING_5: &str = r#"
    (define lp-filter
      (lambda (sample time channel data)
        (let ((frequency (f64g data 0))
              (p0 (f64g data 1))
              (p1 (f64g data 2)))
          (set! p0 (+ p0 (* frequency (- sample p0))))
          (set! p1 (+ p1 (* frequency (- p0 p1))))
          (f64s data 1 p0)
          (f64s data 2 p1)
          p1)))
    (define filter-dat (objc:data:make (* 8 3)))
    (f64s filter-dat 0 0.5)
    (au:code:load au-code-node "filter" lp-filter filter-dat)"#;

#[test]
fn listing_5_filters_the_output_as_the_same_procedure_does_in_scheme() {
    let heard = |text: &str| {
        let (mut piece, (controller, mut renderer)) = (Piece::scheme(text), engine(Config::new(48_000)));
        piece.session.play_through(controller);
        piece.eval("(play-note 4800 saw 72 80 4800)");
        let mut sound = vec![0.0; 2 * 6000];
        piece.session.render(&mut renderer, Samples::NEVER, &mut sound);
        assert_eq!(piece.diagnostics(), [""; 0]);
        sound.split_off(2 * 4800)
    };
    let (dry, wet) = (heard(""), heard(LISTING_5));
    let samples: Vec<_> = dry.iter().map(|sample| format!("{sample:?}")).collect();
    let mut piece = Piece::scheme(LISTING_5);
    piece.eval(&format!("(dolist (sample '({})) (print (lp-filter sample 0 0 filter-dat)))", samples.join(" ")));
    piece.run_until(1.0);
    let error = |(printed, sample): (&String, &f32)| (printed.parse::<f32>().unwrap() - sample).abs();
    assert!(dry != wet && piece.prints().len() == wet.len());
    assert!(piece.prints().iter().zip(&wet).map(error).all(|error| error < 1e-5));
}

#[test]
fn listing_9_runs_two_copies_of_one_recursion() {
    let mut piece = Piece::scheme(
        r#"(define runner
             (lambda (time msg k inc)
               (print msg k)
               (schedule (+ time *second*) runner
                         (+ time *second*) msg (+ k inc) inc)))
           (runner (now) "tr-1" 0 1)
           (runner (now) "tr-2" 0 2)"#,
    );
    piece.run_until(1.5);
    assert_eq!(piece.prints(), ["tr-1 0", "tr-2 0", "tr-1 1", "tr-2 2"]);
}
