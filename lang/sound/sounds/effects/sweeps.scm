;;; Effects that move in time, once every phase seconds, starting at phase_offset. Their wave is 0 for a saw, 1 for a
;;; pulse, 2 for a triangle and 3 for a sine.

(define-fx slicer ((phase 0.25) (amp_min 0) (amp_max 1))
  "Chops the sound into a rhythm, by moving its level between amp_min and amp_max. See slicing for the other options."
  "(with-fx (slicer 'phase 0.125 'probability 0.7) (play-synth (now) 'prophet 'release 2))"
  (in-sonic-pi (amp_min "[0,)" slides) (amp_max "[0,)" slides))
  (* (list left right) (blend amp_min amp_max (slicing))))

(define-fx panslicer ((phase 0.25) (pan_min -1) (pan_max 1) (amp_min 0) (amp_max 1))
  "Throws the sound between the places pan_min and pan_max, using the part of the way from amp_min to amp_max. See
   slicing for the other options."
  "(with-fx (panslicer 'wave 3 'phase 0.5) (play-synth (now) 'saw 'release 2))"
  (in-sonic-pi (amp_min slides-in-seconds) (amp_max slides-in-seconds) (pan_min "[-1,1]" slides)
               (pan_max "[-1,1]" slides))
  (panned (list left right) (blend pan_min pan_max (blend amp_min amp_max (slicing)))))

(define-fx wobble ((phase 0.5) (cutoff_min 60) (cutoff_max 120) (res 0.8) (filter 0) (wave 0))
  "The dubstep wobble: moves a ringing filter between two MIDI notes. filter is 0 for a low-pass and 1 for a high-pass.
   See slicing for the other options."
  "(with-fx (wobble 'phase 0.25 'wave 3 'cutoff_max 100) (play-synth (now) 'dsaw 'note 36 'amp 0.5 'release 2))"
  (in-sonic-pi (pulse_width "[0,)" slides) (filter "{0,1}"))
  (define hz (midi->hz (blend cutoff_min cutoff_max (slicing))))
  (define (filtered x)
    (define outputs (two-pole x hz (res->q res)))
    (if (> filter 0) (list-ref outputs 2) (list-ref outputs 0)))
  (each-side filtered))

(define-fx ixi_techno ((phase 4) (phase_offset 0) (cutoff_min 60) (cutoff_max 120) (res 0.8))
  "A ringing low-pass filter that slowly opens from cutoff_min to cutoff_max, and closes again, every phase seconds."
  "(with-fx (ixi_techno 'phase 2) (play-synth (now) 'saw 'note 40 'amp 0.5 'sustain 2))"
  (in-sonic-pi)
  (define hz (midi->hz (blend cutoff_max cutoff_min (sweep (+ (cycles phase) phase_offset) 3))))
  (each-side (lambda (x) (low-pass x hz (res->q res)))))

(define-fx tremolo ((phase 4) (phase_offset 0) (wave 4) (invert_wave 0) (depth 0.5))
  "Makes the level waver every phase seconds. It is lowered by between half of depth and all of it, or with invert_wave
   by up to half. wave is 0 for a saw, 1 for a pulse, 2 for a triangle and 3 or 4 for a sine."
  "(with-fx (tremolo 'phase 0.15 'depth 0.8) (play-synth (now) 'keys))"
  (in-sonic-pi (wave "{0,1,2,3,4}" (listed 2)) (depth "[0,1]" slides))
  (define height (lag (sweep (+ (cycles phase) phase_offset) wave 1/2 (= wave 0)) 0.003))
  (* (list left right) (- 1 (* depth (+ 1/2 (* height (if (> invert_wave 0) -1/2 1/2)))))))
