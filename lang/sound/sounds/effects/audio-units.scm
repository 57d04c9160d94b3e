;;; What Impromptu's nodes are made of, where no other effect fits. See au:make-node.

(define-fx au-strip ((pan 0))
  "A mixer's channel: amp is its level, and pan turns one side down and leaves the other as it is."
  "(with-fx (au-strip 'pan 0.5) (play-synth (now) 'beep))"
  (* (list left right) (clip (list (- 1 pan) (+ 1 pan)) 0 1)))

(define-fx au-delay ((mix 0.5) (seconds 1) (feedback 0.5) (cutoff 130))
  "A delay of up to two seconds, each of whose repeats is feedback times the one before, and a little duller."
  "(with-fx (au-delay 'seconds 0.2 'cutoff 90) (play-synth (now) 'saw 'release 0.1))"
  (define repeats (low-pass (delay (+ in (* (clip feedback -0.999 0.999) repeats)) seconds 2) (midi->hz cutoff)))
  repeats)
