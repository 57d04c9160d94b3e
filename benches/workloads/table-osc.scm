;;; 256 truncated lookups in a sine table of 65,536 points, for 10 s.

(define-synth oscillator ((hz 440))
  (table-ref (harmonics 65536 1) (* 65536 (phasor hz))))

(dotimes (i 256)
  (play-synth (now) 'oscillator
              'hz (* 55 (expt 2 (/ (modulo i 48) 12.0)))
              'amp (/ 1.0 256)
              'dur 10))
