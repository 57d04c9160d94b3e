;;; A bass that walks down the scale of B flat, from the next bar.

(define basso
  (lambda (beat pitch duration)
    (play bass pitch soft duration)
    (schedule (*metro* (+ beat duration)) 'basso
              (+ beat duration)
              (if (< pitch 37)
                  48
                  (pc:relative pitch -1 (pc:scale 10 'ionian)))
              duration)))

(basso (*metro* 'get-beat 4) 48 8)
