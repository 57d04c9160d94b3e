;;; The General MIDI instruments. A SoundFont plays them; the definition here is heard only where there is none.

(define-synth dls ((note 60) (amp 1) (pan 0) (program 0) (bank 0) (velocity -1))
  "An instrument of the SoundFont that --soundfont names, or of the system's General MIDI bank. program counts from 0,
   and bank 128 has the drums. velocity, up to 127, chooses the tone, and follows amp unless it is given. Without a
   SoundFont, every program is this plain piano and the drums are those of kit."
  "(play-synth (now) 'dls 'note 67 'program 11 'dur 1)"
  (panned (* 0.8 (hammered note) (adsr 0.002 0 1 0.2)) pan))
