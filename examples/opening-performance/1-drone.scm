;;; The performance that opens Sorensen and Gardner's "Programming with Time" (2010), with its misprints mended.
;;; Play the first file, and evaluate the others in turn while it sounds:
;;;
;;;     dacapo play examples/opening-performance/1-drone.scm
;;;     dacapo eval examples/opening-performance/2-chords.scm

;; The paper leaves these undefined.
(define synth pad)
(define soft 70)
(define minute *minute*)

(play-sound (now) synth c3 soft minute)
