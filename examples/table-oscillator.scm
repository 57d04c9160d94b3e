;;; The truncated lookup-table oscillator of Barkati and Jouvelot's "Synchronous programming in audio processing".
;;;
;;;     dacapo render examples/table-oscillator.scm --rate 44100 --seconds 1 -o oscillator.wav

(define size 65536)

(define-synth table-oscillator ((hz 440))
  (define sine (table size (lambda (i) (sin (/ (* 2 pi i) size)))))
  ;; 0 in the first frame; from then on, what it was a frame ago and one step more.
  (define phase (-> 0 (frac (+ (pre phase) (/ hz sample-rate)))))
  (table-ref sine (* phase size)))

(play-synth (now) 'table-oscillator 'dur 2)
