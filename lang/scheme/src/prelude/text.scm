;; The less used part of what the standard has for characters, strings and symbols.

(define (%never? holds? items)
  (or (null? (cdr items))
      (and (not (holds? (car items) (cadr items))) (%never? holds? (cdr items)))))

;;; (char<=? character character …)
;;; Whether they never fall.
;;; > (char<=? #\a #\a #\b) ; => #t
(define (char<=? first . more) (%never? char>? (cons first more)))

;;; (char>=? character character …)
;;; Whether they never rise.
;;; > (char>=? #\a #\b) ; => #f
(define (char>=? first . more) (%never? char<? (cons first more)))

;;; (char-upper-case? character)
;;; Whether it is a capital letter.
;;; > (char-upper-case? #\X) ; => #t
(define (char-upper-case? character) (not (char=? character (char-downcase character))))

;;; (char-lower-case? character)
;;; Whether it is a small letter.
;;; > (char-lower-case? #\1) ; => #f
(define (char-lower-case? character) (not (char=? character (char-upcase character))))

;;; (digit-value character)
;;; The number that one of the digits 0 to 9 stands for, or else #f.
;;; > (map digit-value (string->list "7-")) ; => (7 #f)
(define (digit-value character)
  (and (char<=? #\0 character #\9) (- (char->integer character) 48)))

;;; (string<=? string string …)
;;; Whether they are in alphabetical order, or equal.
;;; > (string<=? "a" "a" "b") ; => #t
(define (string<=? first . more) (%never? string>? (cons first more)))

;;; (string>=? string string …)
;;; Whether they are in reverse alphabetical order, or equal.
;;; > (string>=? "a" "b") ; => #f
(define (string>=? first . more) (%never? string<? (cons first more)))

;;; (string-ci=? string string …)
;;; Whether they are equal but for capitals.
;;; > (string-ci=? "Kick" "KICK") ; => #t
(define (string-ci=? first . more) (apply string=? (map string-downcase (cons first more))))

;;; (string-copy string [start] [end])
;;; The string, or a part of it.
;;; > (string-copy "snare" 1 3) ; => "na"
(define (string-copy text . range) (apply substring text (if (null? range) '(0) range)))

;;; (string-for-each procedure string string …)
;;; Calls the procedure for each character.
;;; > (string-for-each println "x.x")
(define (string-for-each procedure text . more) (apply for-each procedure (map string->list (cons text more))))

;;; (string-map procedure string string …)
;;; A string of the characters that the procedure gives.
;;; > (string-map char-upcase "x.") ; => "X."
(define (string-map procedure text . more) (list->string (apply map procedure (map string->list (cons text more)))))

;;; (string->vector string)
;;; Its characters.
;;; > (vector-ref (string->vector "ab") 1) ; => #\b
(define (string->vector text) (list->vector (string->list text)))

;;; (vector->string vector)
;;; A string of the characters in a vector.
;;; > (vector->string (vector #\a #\b)) ; => "ab"
(define (vector->string characters) (list->string (vector->list characters)))

;;; (symbol=? symbol symbol …)
;;; Whether they are the same.
;;; > (symbol=? 'kick 'kick) ; => #t
(define (symbol=? first . more) (apply string=? (map symbol->string (cons first more))))

;;; (symbol-append symbol …)
;;; One name made of several.
;;; > (symbol-append 'open- 'hat) ; => open-hat
(define (symbol-append . symbols) (string->symbol (apply string-append (map symbol->string symbols))))
