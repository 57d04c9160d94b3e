;;; Synthesized drums. Each rings for its decay, in seconds, whatever the length of the note; tune is in semitones.

(define-dsp (drum-skin hz bend seconds)
  "A sine that starts bend times too high and settles on hz within that many seconds."
  "(* (drum-skin 80 3 0.1) (percussive 0.4))"
  (sine-wave (slowly (* hz (+ 1 (* (- bend 1) (dying seconds)))))))

(define-dsp (metal hz)
  "Six square waves at clashing pitches from hz up: the raw sound of a cymbal."
  "(high-pass (metal 300) 5000)"
  (* 1/4 (sum (map (lambda (ratio) (square-wave (* hz ratio))) '(1 1.447 1.617 1.927 2.503 2.664)))))

(define-dsp (sizzle tune hz)
  "Metal and noise above hz, both moved by tune semitones."
  "(* (sizzle 0 7000) (percussive 0.2))"
  (define ratio (exp2 (/ tune 12)))
  (high-pass (high-pass (+ (* 2 (metal (* 320 ratio))) (* 0.55 (noise))) (* hz ratio)) (* hz ratio)))

(define-synth kick ((amp 1) (pan 0) (tune 0) (decay 0.6) (click 0.3))
  "A deep bass drum. click is the sound of the beater."
  "(play-synth (now) 'kick)"
  (define thump (* (drum-skin (midi->hz (+ 31 tune)) 5 0.13) (percussive decay)))
  (define beater (* click (band-pass (noise) 3000) (dying 0.02)))
  (panned (* 1.15 (tanh (+ (* 1.8 thump) (* 2 beater)))) pan))

(define-synth snare ((amp 1) (pan 0) (tune 0) (decay 0.3) (snap 1))
  "A snare drum. snap is the level of the wires."
  "(play-synth (now) 'snare)"
  (define hz (midi->hz (+ 54 tune)))
  (define shell (* (+ (drum-skin hz 1.6 0.04) (* 0.5 (drum-skin (* hz 1.78) 1.3 0.03))) (dying (* 0.65 decay))))
  (define wires (* snap (low-pass (high-pass (noise) 1400) 9000) (percussive decay)))
  (panned (tanh (+ (* 0.75 shell) (* 1.3 wires))) pan))

(define-synth hat ((amp 1) (pan 0) (tune 0) (decay 0.1))
  "A closed hi-hat."
  "(play-synth (now) 'hat)"
  (panned (* 0.7 (sizzle tune 6500) (percussive decay)) pan))

(define-synth open-hat ((amp 1) (pan 0) (tune 0) (decay 0.8))
  "An open hi-hat."
  "(play-synth (now) 'open-hat)"
  (panned (* 0.55 (sizzle tune 6000) (percussive decay)) pan))

(define-synth cymbal ((amp 1) (pan 0) (tune 0) (decay 2.5))
  "A crash cymbal. Tuned up and played softly, it is a ride."
  "(play-synth (now) 'cymbal)"
  (panned (* (sizzle tune 3500) (slowly (+ (* 0.25 (percussive decay)) (* 0.25 (dying 0.25))))) pan))

(define-synth clap ((amp 1) (pan 0) (tune 0) (decay 0.3))
  "Several hands, not quite together."
  "(play-synth (now) 'clap)"
  (define hands (slowly (+ (dying 0.03) (dying 0.03 0.011) (dying 0.03 0.021) (* 0.7 (dying decay 0.031)))))
  (end-after (+ 0.031 (* 1.2 decay)))
  (panned (tanh (* 4 (band-pass (high-pass (noise) 500) (midi->hz (+ 86 tune)) 1.6) hands)) pan))

(define-synth tom ((note 45) (amp 1) (pan 0) (decay 0.6))
  "A tom-tom, tuned to the note."
  "(play-synth (now) 'tom 'note 50)"
  (define hz (midi->hz note))
  (define skin (+ (* (drum-skin hz 1.5 0.25) (percussive decay))
                  (* 0.25 (drum-skin (* hz 1.59) 1.4 0.2) (dying (/ decay 3)))))
  (define stick (* 0.5 (band-pass (noise) 2500) (dying 0.03)))
  (panned (tanh (* 1.1 (+ skin stick))) pan))

(define-synth cowbell ((note 73) (amp 1) (pan 0) (decay 0.5))
  "A cowbell, tuned to the note. High and short, it is a wood block."
  "(play-synth (now) 'cowbell)"
  (define hz (midi->hz note))
  (define clank (band-pass (+ (square-wave hz) (square-wave (* hz 1.48))) (* hz 1.6) 2))
  (panned (* clank (slowly (+ (* 0.25 (percussive decay)) (* 0.35 (dying 0.06))))) pan))

(define-kit kit
  "The drums on their General MIDI notes, 35 to 81: 36 kick, 38 snare, 39 clap, 42 hat, 46 open hat, 49 crash, 51 ride,
   toms from 41 to 50. The hand percussion above those is made from the same few drums."
  "(play-note (now) 'kit 38 80 1000)"
  (36 kick)
  (35 kick (tune -2) (decay 0.8) (click 0.15))
  (37 snare (tune 14) (decay 0.07) (snap 0.3))
  (38 snare)
  (39 clap)
  (40 snare (tune 3) (decay 0.22) (snap 1.3))
  (41 tom (note 39) (pan 0.4))
  (43 tom (note 42) (pan 0.3))
  (45 tom (note 45) (pan 0.1))
  (47 tom (note 48) (pan -0.1))
  (48 tom (note 51) (pan -0.2))
  (50 tom (note 54) (pan -0.3))
  (42 hat (pan -0.2))
  (44 hat (tune -2) (decay 0.14) (amp 0.7) (pan -0.2))
  (46 open-hat (pan -0.2))
  (49 cymbal (pan -0.3))
  (57 cymbal (tune -2) (pan 0.3))
  (52 cymbal (tune -7) (decay 1.6))
  (55 cymbal (tune 4) (decay 1))
  ((51 59) cymbal (tune 7) (amp 0.6) (pan 0.3))
  (53 cowbell (note 88) (decay 1.5) (amp 0.6) (pan 0.3))
  (54 open-hat (tune 4) (decay 0.3))
  (56 cowbell)
  (58 clap (tune 10) (decay 0.9) (amp 0.6))
  (60 tom (note 67) (decay 0.18))
  (61 tom (note 62) (decay 0.22))
  (62 tom (note 60) (decay 0.12))
  (63 tom (note 59) (decay 0.35))
  (64 tom (note 54) (decay 0.4))
  (65 snare (tune 10) (decay 0.5) (snap 0.15))
  (66 snare (tune 5) (decay 0.6) (snap 0.15))
  (67 cowbell (note 82))
  (68 cowbell (note 77))
  ((69 70) hat (tune -4) (decay 0.12) (amp 0.6))
  (71 beep (note 98) (attack 0.01) (release 0.12) (amp 0.3))
  (72 beep (note 96) (attack 0.01) (release 0.5) (amp 0.3))
  (73 clap (tune 16) (decay 0.08) (amp 0.6))
  (74 clap (tune 14) (decay 0.45) (amp 0.6))
  (75 cowbell (note 94) (decay 0.08))
  (76 cowbell (note 84) (decay 0.07))
  (77 cowbell (note 79) (decay 0.08))
  (78 tom (note 76) (decay 0.2) (amp 0.6))
  (79 tom (note 66) (decay 0.45) (amp 0.6))
  (80 cowbell (note 104) (decay 0.2) (amp 0.5))
  (81 cowbell (note 104) (decay 2) (amp 0.5)))
