;;; 256 voices for 10 s: a band-limited saw, a resonant low-pass, a falling gain and a place in the stereo field.
;;; The saws begin on their edges, as those of other systems do, so that their sum has the same level.

(define-synth voice ((hz 440) (pan 0))
  (panned (* (low-pass (saw-wave hz 1/2) 2000 2) (adsr 0 0 0 10)) pan))

(dotimes (i 256)
  (play-synth (now) 'voice
              'hz (* 55 (expt 2 (/ (modulo i 48) 12.0)))
              'amp (/ 1.0 256)
              'pan (- (/ i 127.5) 1)))
