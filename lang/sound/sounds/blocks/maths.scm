;;; Arithmetic and units that the primitives leave out.

(define-dsp pi
  "Half a turn, in radians."
  "(sin (* 2 pi (phasor 440)))"
  3.141592653589793)

(define-dsp (sin x)
  "The sine of an angle in radians."
  "(sin (* 4 (sine-wave 110)))"
  (sin-turns (* x (/ 1 (* 2 pi)))))

(define-dsp (cos x)
  "The cosine of an angle in radians."
  "(cos (* 2 pi (phasor 440)))"
  (sin-turns (+ 1/4 (* x (/ 1 (* 2 pi))))))

(define-dsp (tan x)
  "The tangent of an angle in radians."
  "(tan (* 0.7 (sine-wave 220)))"
  (/ (sin x) (cos x)))

(define-dsp (exp x)
  "e to the power x."
  "(* (sine-wave 440) (exp (* -6 time)))"
  (exp2 (* x 1.4426950408889634)))

(define-dsp (log x)
  "The natural logarithm."
  "(sine-wave (* 440 (log (+ 2 time))))"
  (* (log2 x) 0.6931471805599453))

(define-dsp (tanh x)
  "Bends x smoothly into the range from -1 to 1."
  "(tanh (* 5 (sine-wave 110)))"
  (- 1 (/ 2 (+ 1 (exp (* 2 x))))))

(define-dsp (frac x)
  "What is left of x above a whole number: from 0 up to 1."
  "(* (sine-wave 440) (frac (* time 8)))"
  (- x (floor x)))

(define-dsp (ceiling x)
  "The whole number at or above x."
  "(sine-wave (* 110 (ceiling (* time 16))))"
  (- (floor (- x))))

(define-dsp (round x)
  "The nearest whole number. Halves go up."
  "(/ (round (* 3 (sine-wave 220))) 3)"
  (floor (+ x 1/2)))

(define-dsp (not x)
  "1 where x is 0, and 0 elsewhere."
  "(* (noise) (not (< 0.1 time 0.2)))"
  (= x 0))

(define-dsp (clip x (low -1) (high 1))
  "x, kept from low to high."
  "(clip (* 3 (sine-wave 110)))"
  (min (max x low) high))

(define-dsp (blend a b share)
  "a where share is 0, b where it is 1, and a straight line between."
  "(blend (sine-wave 220) (saw-wave 220) (* 2 time))"
  (+ a (* (- b a) share)))

(define-dsp (crossfade a b share)
  "Like blend, but it keeps the power, as the mix of an effect does."
  "(crossfade (sine-wave 220) (noise) (* 2 time))"
  (define (gain part) (slowly (if (< part 1) (sin-turns (/ (max part 0) 4)) 1)))
  (+ (* a (gain (- 1 share))) (* b (gain share))))

(define-dsp (pick index items)
  "The element of a list at an index that may change, counted from 0. All of them are computed."
  "(pick (floor (* time 6)) (list (sine-wave 220) (saw-wave 220) (noise)))"
  (fold-left (lambda (chosen place) (if (< index place) chosen (list-ref items place)))
             (list-ref items 0)
             (iota (- (length items) 1) 1)))

(define-dsp (sum items)
  "Adds the elements of a list."
  "(* 0.3 (sum (map sine-wave '(220 275 330))))"
  (apply + items))

(define-dsp (polynomial x coefficients)
  "A polynomial in x. The coefficient of the highest power comes first."
  "(polynomial (sine-wave 110) '(4 0 -3 0))"
  (fold-left (lambda (total coefficient) (+ (* total x) coefficient)) 0 coefficients))

(define-dsp (midi->hz note)
  "The frequency of a MIDI note, where 69 is 440 Hz. Notes above 255 count as 255."
  "(sine-wave (midi->hz 60))"
  (slowly (* 440 (exp2 (/ (- (min note 255) 69) 12)))))

(define-dsp (hz->midi hz)
  "The MIDI note of a frequency, with its fraction."
  "(sine-wave (midi->hz (round (hz->midi (+ 220 (* 440 time))))))"
  (+ 69 (* 12 (log2 (/ hz 440)))))

(define-dsp (interval semitones)
  "The ratio of two frequencies that are so far apart."
  "(sine-wave (* 220 (interval 7)))"
  (exp2 (/ (clip semitones -255 255) 12)))

(define-dsp (db->amp decibels)
  "The gain of a level in decibels."
  "(* (noise) (db->amp -12))"
  (slowly (expt 10 (/ decibels 20))))

(define-dsp (panned x position)
  "A signal placed from -1 (left) to 1 (right), with the same power everywhere."
  "(panned (saw-wave 110) (lfo 2))"
  (define angle (/ (+ 1 (clip position)) 8))
  (* x (slowly (list (sin-turns (- 1/4 angle)) (sin-turns angle)))))

(define-dsp (each-side treat)
  "In an effect, the left and the right input, each through a function. What the function takes from around it is
   computed once for both."
  "(define-fx flutter ()
     (define gain (abs (sine-wave 5)))
     (each-side (lambda (x) (* x gain))))"
  (list (treat left) (treat right)))
