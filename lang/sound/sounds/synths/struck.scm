;;; Things that are struck or plucked, and then ring.

(define-dsp (chime hz ratios)
  "Sines at these ratios to hz. Each is half as loud as the one before, and lasts half as much of the note."
  "(chime 440 '(1 2.76 5.4))"
  (define attack (option attack 0))
  (define held (if (< (option dur -1) 0) (+ (option decay 0) (option sustain 0)) (max 0 (- (option dur -1) attack))))
  (define (partial ratio share)
    (define left (/ (- (+ attack (* share (+ held (option release 1)))) time) (max 0.005 (* share (option release 1)))))
    (define is-heard (< (* hz ratio) (/ sample-rate 2)))
    (* (sine-wave (* hz ratio)) (slowly (* share is-heard (if (= share 1) 1 (clip left 0 1))))))
  (sum (map partial ratios (exp2 (- (iota (length ratios)))))))

(define-synth dull_bell ((note 52) (amp 1) (pan 0))
  "A dark bell whose partials clash."
  "(play-synth (now) 'dull_bell 'note 72 'release 2)"
  (in-sonic-pi)
  (voiced (* 0.5 (chime (midi->hz note) '(0.56 1.19 3 3.76)))))

(define-synth pretty_bell ((note 52) (amp 1) (pan 0))
  "A clear, sweet bell."
  "(play-synth (now) 'pretty_bell 'note 76 'release 2)"
  (in-sonic-pi)
  (voiced (* 0.5 (chime (midi->hz note) '(1 4 6.8)))))

(define-synth piano ((note 52) (amp 1) (pan 0) (vel 0.2) (hard 0.5) (stereo_width 0))
  "A piano. vel, from 0 to 1, is how hard the key is struck, and hard how hard the hammer is. stereo_width spreads the
   partials between the sides. Notes die away by themselves, high ones sooner."
  "(for-each (lambda (note) (play-synth (now) 'piano 'note note 'release 2)) '(48 55 64 72))"
  (in-sonic-pi (note "[0,231)" slides) (vel "[0,1]" fixed) (hard "[0,1]" fixed) (stereo_width "[0,1]" fixed)
               (env_curve unlisted))
  (define hz (midi->hz note))
  (define blow (-> 1 0))
  (define force (expt (/ vel 0.2) 2.75))
  (define reach (* 1700 (exp2 (+ (* 2.5 (- hard 0.5)) (* 2 (- vel 0.2))))))
  ;; A stiff string's partials are sharp, and the sound board is too small for the lowest ones.
  (define (partial number count)
    (define pitch (* hz number (sqrt (+ 1 (* 2.5e-4 (- (* number number) 1))))))
    (define board (/ 1 (+ 1 (expt (/ 75 pitch) 5))))
    (define felt (/ 1 (+ 1 (expt (/ (- pitch hz) reach) 4))))
    (define weight (* (sqrt count) (expt number (- (min 2 (+ 0.55 (/ hz 260)))))))
    (* board felt weight (resonator blow pitch (/ 60 (+ 9 (/ pitch 17))))))
  ;; Each of the upper ones stands for several.
  (define partials (map partial '(1 2 3 4 5 7 9 13 19 28) '(1 1 1 1 1.5 2 3 5 7 10)))
  (define knock (+ (* 0.06 (resonator blow 95 0.15)) (* (low-pass (noise) reach) (* 0.4 (dying 0.12)))))
  (define aside (* stereo_width (sum (* partials '(-0.3 0.6 -0.7 0.8 -0.8 0.8 -0.8 0.8 -0.8 0.8)))))
  ;; Loudness rises steeply with vel, and levels off 12 dB above its usual value.
  (voiced (* (+ (sum partials) knock (list aside (- aside))) (/ (* 0.7 force) (+ 1 (/ force 3))))))

(define-synth kalimba ((note 52) (amp 1) (pan 0) (sustain 4) (clickiness 0.1))
  "A thumb piano, as quiet as it is in Sonic Pi. clickiness is the sound of the nail on the tine."
  "(play-synth (now) 'kalimba 'note 72 'amp 6)"
  (in-sonic-pi later (clickiness "[0,)" fixed))
  (define tine (* (sine-wave (midi->hz note)) (slowly (* (dying 3.6) (min 1 (* time 70))))))
  (define nail (* (band-pass (noise) 3200 4) (* clickiness (dying 0.06))))
  (voiced (+ (* 0.092 tine) (* 0.7 nail))))

(define-synth pluck ((note 52) (amp 1) (pan 0) (noise_amp 0.8) (max_delay_time 0.125) (pluck_decay 30) (coef 0.3))
  "A plucked string: a burst of noise that circles in a delay line. coef, from -1 to 1, dulls it as it rings, and
   pluck_decay is how many seconds it would ring without that. max_delay_time is the longest period."
  "(play-synth (now) 'pluck 'note 64 'release 2)"
  (in-sonic-pi (noise_amp "[0,1]" fixed) (max_delay_time "[0.125,1]" fixed) (pluck_decay "[1,100]" fixed)
               (coef "[-1,1]" fixed) (env_curve unlisted))
  (define period (max (min (/ 1 (midi->hz note)) max_delay_time) (/ 3 sample-rate)))
  (define keep (clip coef -0.99 0.99))
  ;; The filter in the loop delays the fundamental too, which would make the string flat.
  (define angle (/ (* 2 pi) (* period sample-rate)))
  (define slope (/ (* keep (sin angle)) (- 1 (* keep (cos angle)))))
  (define lag (/ (/ slope (sqrt (+ 1 (* 2/3 slope slope)))) (* angle sample-rate)))
  ;; The ramp makes sure of a fundamental, which one period of noise may happen to lack.
  (define burst (* noise_amp (+ (* 0.1 (- 1 (* 2 (/ time period)))) (* 0.9 (pink-noise))) (< time period)))
  (define returning (one-pole (delay string (- period lag) max_delay_time) keep))
  (define string (+ burst (* (feedback-for period pluck_decay) returning)))
  (voiced (* 1.2 (without-dc string))))
