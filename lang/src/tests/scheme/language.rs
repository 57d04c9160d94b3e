use super::assert_values;

#[test]
fn closures_loops_and_inner_definitions_follow_the_standard() {
    assert_values(
        r#"
        (define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n))) (define c (counter)) (c) (c) ⇒ 2
        (define (f) (define (e? n) (if (= n 0) #t (o? (- n 1)))) (define (o? n) (if (= n 0) #f (e? (- n 1)))) (e? 101)) (f) ⇒ #f
        (let loop ((n 0)) (if (< n 1000000) (loop (+ n 1)) n)) ⇒ 1000000
        (define (sum n) (if (= n 0) 0 (+ n (sum (- n 1))))) (sum 100000) ⇒ 5000050000
        (define (f) (g)) (define (g) 7) (f) ⇒ 7
        (define (f . all) all) (f) ⇒ ()
        (define (((f a) . b) lambda) (list a b lambda)) (((f 1) 2 3) 4) ⇒ (1 (2 3) 4)
        (define (f a . more) (set! more (cons a more)) more) (f 1 2) ⇒ (1 2)
        (define (f) (define (g . xs) (if (null? xs) 0 (+ 1 (apply g (cdr xs))))) (g 1 2 3)) (f) ⇒ 3
        (let ((x 1)) (let ((x 2) (y x)) (list x y))) ⇒ (2 1)
        (map (lambda (f) (f)) (do ((i 0 (+ i 1)) (fs '() (cons (lambda () i) fs))) ((= i 3) fs))) ⇒ (2 1 0)
        (define (f) (define a 1) (define b (+ a 1)) (list a b)) (f) ⇒ (1 2)
        ((lambda (a b c d e f g h i j) (list a j)) 1 2 3 4 5 6 7 8 9 10) ⇒ (1 10)
        (list ((if #t + -) 1 2) (apply map list '((1 2) (3 4)))) ⇒ (3 ((1 3) (2 4)))
        (define (spin n) (if (= n 0) 'done (apply spin (list (- n 1))))) (spin 300000) ⇒ done
        (cond ((assv 2 '((1 . a) (2 . b))) => cdr) (else 'none)) ⇒ b
        (let ((l (list 1 2))) (set-cdr! (cdr l) l) (list (list-ref l 5) (list? l))) ⇒ (2 #f)
        `(1 ,@(list 2 3) . ,(+ 2 2)) ⇒ (1 2 3 . 4)
        '(| :| @1 c#4 |+) ⇒ (| :| @1 c#4 |+)
        "#,
    );
}

#[test]
fn any_name_can_be_taken_without_harm_to_the_library() {
    assert_values(
        r#"
        (define (car x) 'mine) (list (car 1) (map cadr '((1 2)))) ⇒ (mine (2))
        (define (reverse l) l) (map - '(1 2)) ⇒ (-1 -2)
        (set! + -) (+ 5 3) ⇒ 2
        (define (fn list) list) (fn 3) ⇒ 3
        (define play 4) play ⇒ 4
        (let ((if list)) (if 1 2 3)) ⇒ (1 2 3)
        (define (f) (length '(1))) (define (length l) 9) (f) ⇒ 9
        (define x 1) (define (f) x) (define x 2) (f) ⇒ 2
        (define c4 1) c4 ⇒ 1
        "#,
    );
}

#[test]
fn exact_numbers_stay_exact() {
    assert_values(
        r#"
        (do ((i 0 (+ i 1)) (beat 0 (+ beat 1/3))) ((= i 3000) beat)) ⇒ 1000
        (list (/ 1 3) (/ 1.0 4) (* 1/3 0.5) (- 5) (/ 2)) ⇒ (1/3 0.25 0.16666666666666666 -5 1/2)
        (let ((all (list 1 -2.5 1/2 2147483647/2 -1/3000000000 9223372036854775807 (expt 2 64) (- (expt 2 64))))) (every (lambda (a) (every (lambda (b) (eqv? (+ a b) (apply + (list a b)))) all)) all)) ⇒ #t
        (expt 2 100) ⇒ 1267650600228229401496703205376
        (* 9223372036854775807 2) ⇒ 18446744073709551614
        (+ 1/3000000000 1/7) ⇒ 3000000007/21000000000
        (list (modulo -1 4) (modulo 5.5 2) (modulo -1/2 4) (modulo 5 -3) (quotient -7 2)) ⇒ (3 1.5 7/2 -1 -3)
        (map round '(1/2 3/2 -5/2 7/3 2.5)) ⇒ (0 2 -2 2 2.0)
        (list (gcd 0 5) (gcd -4 6) (gcd 5 0) (lcm 4 6) (gcd)) ⇒ (5 2 5 12 0)
        (list (range 0 1 1/4) (range 3 0 -1) (range 3 3) (length (range 0 0.3 0.1))) ⇒ ((0 1/4 1/2 3/4) (3 2 1) () 3)
        "#,
    );
}

#[test]
fn macros_of_both_kinds_expand() {
    assert_values(
        r#"
        (define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! a b) (set! b t))))) (define t 1) (define u 2) (swap! t u) (list t u) ⇒ (2 1)
        (define-syntax my-or (syntax-rules () ((_) #f) ((_ a b ...) (let ((t a)) (if t t (my-or b ...)))))) (let ((t 5)) (my-or #f t)) ⇒ 5
        (define-syntax pairs (syntax-rules () ((_ (a b ...) ...) '((a (b ...)) ...)))) (pairs (1 2 3) (4)) ⇒ ((1 (2 3)) (4 ()))
        (define-syntax for (syntax-rules (in) ((_ x in l body) (map (lambda (x) body) l)))) (for p in '(1 2) (* p 2)) ⇒ (2 4)
        (define-macro (aif test yes no) `(let ((it ,test)) (if it ,yes ,no))) (aif (+ 1 2) (* it 2) #f) ⇒ 6
        (define (twice x) (list '* 2 x)) (define-macro (m . rest) (twice (car rest))) (m 4) ⇒ 8
        (define-macro (def name) `(define ,name 3)) (def x) x ⇒ 3
        (define-macro (m x) x) (dotimes (i 1) (m i)) (nof 2 (m idx)) ⇒ (0 1)
        (define (f) (define-macro (m) 3) (m)) (f) ⇒ 3
        (define-record-type p (make-p x) p? (x p-x set-p-x!) (y p-y)) (define a (make-p 1)) (set-p-x! a 2) (list (p-x a) (p-y a) (p? a) (p? 1)) ⇒ (2 #f #t #f)
        (let ((a 1)) (let-values (((a b) (values 2 3)) ((c) (values a))) (list a b c))) ⇒ (2 3 1)
        "#,
    );
}

#[test]
fn eval_works_at_the_top_level_from_anywhere() {
    assert_values(
        r#"
        (define (f) (eval '(define x 5)) x) (f) ⇒ 5
        (eval (list + 1 2)) ⇒ 3
        (eval '(begin (define-macro (m) 4) (m))) ⇒ 4
        (eval '(eval '(eval 1))) ⇒ 1
        (eval '(begin (sys:sleep 100) (now))) ⇒ 100
        (map (lambda (n) (eval `(* ,n 2))) '(1 2 3)) ⇒ (2 4 6)
        (with-handler (lambda (e) 'bad) (eval '(let))) ⇒ bad
        "#,
    );
}

#[test]
fn continuations_and_handlers_nest() {
    assert_values(
        r#"
        (let ((n 0) (k #f)) (call/cc (lambda (c) (set! k c))) (set! n (+ n 1)) (if (< n 3) (k #f) n)) ⇒ 3
        (call/cc (lambda (return) (for-each (lambda (x) (if (> x 1) (return x))) '(1 2 3)) 0)) ⇒ 2
        (define l '()) (define (note x) (lambda () (set! l (cons x l)))) (call/cc (lambda (k) (dynamic-wind (note 'in) k (note 'out)))) l ⇒ (out in)
        (define l '()) (guard (e (#t l)) (dynamic-wind void (lambda () (car 1)) (lambda () (set! l 'out)))) ⇒ out
        (guard (e ((number? e) (+ e 1))) (guard (e ((symbol? e) 'inner)) (raise 1))) ⇒ 2
        (+ 1 (with-handler (lambda (e) 1) (+ 10 (with-handler (lambda (e) (car 0)) (undefined))))) ⇒ 2
        (with-handler (lambda (e) 'late) (sys:sleep 10) (error "x")) ⇒ late
        (with-handler (lambda (e) 'caught) 1) (raise 'oops) ⇒ piece.scm:1:39: oops was raised, and nothing caught it
        "#,
    );
}
