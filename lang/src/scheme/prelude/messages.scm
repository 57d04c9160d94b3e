;; The types of MIDI messages.

;;; *io:midi-on*
;;; The type of a message that begins a note.
;;; > (io:midi-out (now) "*" *io:midi-on* 0 60 80)
(define *io:midi-on* 9)

;;; *io:midi-off*
;;; The type of a message that ends a note.
;;; > (io:midi-out (now) "*" *io:midi-off* 0 60 0)
(define *io:midi-off* 8)

;;; *io:midi-cc*
;;; The type of a message that sets a controller.
;;; > (io:midi-out (now) "*" *io:midi-cc* 0 74 64)
(define *io:midi-cc* 11)

;;; *io:midi-pc*
;;; The type of a message that changes the program.
;;; > (io:midi-out (now) "*" *io:midi-pc* 0 5)
(define *io:midi-pc* 12)
