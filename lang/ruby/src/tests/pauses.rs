//! Long work gives way, or is refused. Work is counted in check-ins, at each of which this host parks the thread.

use std::rc::Rc;

use super::*;

#[derive(Default)]
struct Impatient {
    check_ins: usize,
    /// The check-in at which it halts the thread.
    patience: Option<usize>,
}

impl Host for Impatient {
    /// `with_host { … }` calls its block, as a function does with an option's lambda.
    fn call(&mut self, _: usize, arguments: Arguments) -> Outcome {
        let world = WORLD.with(Rc::clone);
        Ruby::new(&world, self).call(arguments.needed_block()?, &[])
    }

    fn check_in(&mut self) -> Outcome<()> {
        self.check_ins += 1;
        Err(if Some(self.check_ins) == self.patience { Signal::Halt } else { Signal::Park })
    }
}

thread_local! {
    static WORLD: Rc<World> = {
        let world = World::new().unwrap();
        world.define(&world.classes.functions, &Symbol::new("with_host"), Some(Method::BuiltIn(BuiltIn::Host(0))));
        world
    };
}

struct Thread {
    fiber: Fiber,
    host: Impatient,
    pauses: usize,
}

impl Thread {
    fn new(text: &str) -> Self {
        let (compiled, _) = Script::new(&Source::new("song.rb", text), &[]).compile().unwrap();
        Self {
            fiber: Fiber::calling(&WORLD.with(|world| world.load(compiled)), &[]),
            host: Impatient::default(),
            pauses: 0,
        }
    }

    /// Gives the result or the error, once it has ended.
    fn take_a_turn(&mut self) -> Option<String> {
        let world = WORLD.with(Rc::clone);
        let mut ruby = Ruby::new(&world, &mut self.host);
        self.pauses += 1;
        match ruby.resume(&mut self.fiber, Value::Nil) {
            Err(Signal::Park) => None,
            Ok(value) => Some(ruby.inspect(&value).unwrap_or_else(|_| value.brief())),
            Err(Signal::Raise(exception)) => Some(format!("error: {}", ruby.diagnose(&exception))),
            Err(_) => Some("halted".into()),
        }
    }

    fn finish(&mut self) -> String {
        std::iter::repeat_with(|| self.take_a_turn()).flatten().next().unwrap()
    }
}

fn result_of(text: &str) -> String {
    Thread::new(text).finish()
}

#[test]
fn a_thread_that_is_parked_at_every_chance_gets_the_same_results() {
    for line in include_str!("language.txt").lines().chain(include_str!("classes.txt").lines()) {
        let (program, expected) = line.rsplit_once("  # => ").unwrap();
        assert_eq!(result_of(program), expected, "{program}");
    }
}

#[test]
fn each_built_in_gives_way_in_long_work_and_gets_it_right() {
    result_of(
        "$list = Array.new(70_000) { |i| i * 7919 % 70_000 }; $copy = $list.dup; $pairs = $list.first(40_000).zip($list)
         $hash = $pairs.to_h; $text = 'é b' * 300_000; $other = $text.dup; nil",
    );
    let wrong = include_str!("long.txt").lines().filter_map(|line| {
        let (program, expected) = line.rsplit_once("  # => ").unwrap();
        let mut thread = Thread::new(program);
        let (found, pauses) = (thread.finish(), thread.pauses);
        (found != expected || pauses < 16).then(|| format!("{program}\n   found {found} after {pauses} pauses\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn work_without_end_can_be_halted() {
    let twins = "a = [1]; b = [1]; 27.times { a = [a, a]; b = [b, b] }";
    let walks = [
        "a == b",
        "a <=> b",
        "a.eql?(b)",
        "{ a => 1 }[b]",
        "[a, b].uniq",
        "[a] - [b]",
        "a.flatten",
        "a.join",
        "a.inspect",
        "\"#{a}\"",
    ];
    let others = [
        "a = (1..200).to_a; a.product(a, a)",
        "('a' * 5000) =~ /(a*)*\\1b/",
        "Fiber.new { 1 while true }.resume",
        "[2, 1].sort { 1 while true }",
        "o = Object.new; def o.to_s = (1 while true); \"#{o}\"",
        "o = Object.new; def o.to_a = (1 while true); [*o]",
        "o = Object.new; def o.to_ary = (1 while true); a, b = o",
    ];
    for text in walks.map(|walk| format!("{twins}; {walk}")).into_iter().chain(others.map(String::from)) {
        let mut thread = Thread::new(&text);
        thread.host.patience = Some(1000);
        assert_eq!((thread.finish(), thread.pauses), ("halted".into(), 1000), "{text}");
    }
}

#[test]
fn a_thread_can_be_dropped_in_the_middle_of_a_built_in() {
    let mut thread = Thread::new("[2, 1].sort { [2, 1].sort { 1 while true } }");
    assert!((0..10).all(|_| thread.take_a_turn().is_none()));
    assert_eq!(result_of("[2, 1].sort { |a, b| a <=> b }"), "[1, 2]");
    drop(thread);
    assert!(WORLD.with(|world| world.can_park()));
}

#[test]
fn large_numbers_are_left_to_a_worker() {
    for (text, expected) in [
        ("(7**60_000).to_s.size", "50706"),
        ("x = 7**40_000; (x * x - 1) / -x + x", "0"),
        ("x = Rational(3**4000, 7**4000); (x + 1 / x > 2) && (x / x).round", "1"),
        ("x = Rational(1, 3); 40.times { x = x*x + 1 } rescue $!.message", "\"this number is too large\""),
    ] {
        let mut thread = Thread::new(text);
        assert_eq!(thread.finish(), expected, "{text}");
        assert!(thread.pauses > 1, "{text}");
    }
}

#[test]
fn what_cannot_be_paused_is_refused_past_a_limit() {
    for (text, limit) in [
        ("with_host { 1 while true }", "too much work"),
        ("with_host { with_host { 1 } while true }", "too much work"),
        ("[2, 1].sort { with_host { [0] * 1_000_000 } }", "too much work"),
        ("def f(*all) = 1; f(*[0] * 130_001)", "130000 arguments"),
        ("('a' * 10_001).to_sym", "10000 bytes"),
        ("'%100001d' % 1", "wider than 100000"),
        ("Regexp.new('a' * 1_000_001)", "1000000 bytes"),
        ("o = Object.new; 1001.times { |i| o.instance_variable_set(\"@a#{i}\", 1) }", "1000 variables"),
        ("c = Class.new; 10_001.times { |i| c.const_set(\"A#{i}\", 1) }", "10000 methods"),
        ("c = Class.new; 301.times { c.include(Module.new) }", "300 ancestors"),
    ] {
        let result = result_of(text);
        assert!(result.starts_with("error") && result.contains(limit), "{text}: {result}");
    }
    assert_eq!(result_of("30.times.sum { with_host { 5000.times.count } }"), "150000");
}

#[test]
fn threads_that_add_to_the_same_list_hash_and_string_lose_nothing() {
    result_of("$list = [0] * 131_000; $hash = (1..57_000).to_h { |i| [-i, i] }; $text = 'a' * 2_000_000; nil");
    let adding = |from| format!("{from}.step(999, 2) {{ |i| $list << i; $hash[i] = i; $text << 'b' }}");
    let mut threads = vec![Thread::new(&adding(0)), Thread::new(&adding(1))];
    while !threads.is_empty() {
        threads.retain_mut(|thread| thread.take_a_turn().is_none());
    }
    assert_eq!(result_of("[$list.size, $list.sum, $hash.size, $text.size]"), "[132000, 499500, 58000, 2001000]");
}

/// Runs the text, which leaves a list in `$last`, and counts the steps of tidying after which that is gone.
fn steps_to_free(text: &str) -> usize {
    result_of(text);
    let world = WORLD.with(Rc::clone);
    let last = Ruby::new(&world, &mut NoHost)
        .call(&world.load(Script::new(&Source::new("", "$last"), &[]).compile().unwrap().0), &[]);
    let last = Rc::downgrade(last.ok().unwrap().as_array().unwrap());
    world.set_global(&Symbol::new("$last"), Value::Nil);
    world.set_global(&Symbol::new("$all"), Value::Nil);
    values::cycles::charge(usize::MAX);
    (0..10_000).take_while(|_| last.strong_count() > 0).inspect(|_| world.tidy()).count()
}

#[test]
fn a_large_structure_is_freed_in_many_steps_be_it_a_cycle_or_not() {
    let cycle = "$all = [$last = []] + [0] * 500_000; $last << $all; nil";
    for text in
        ["$all = [$last = []] + [0] * 500_000; nil", "$all = [$last = []] + Array.new(100_000) { [1, 2] }; nil", cycle]
    {
        let steps = steps_to_free(text);
        assert!((5..1000).contains(&steps), "{text}: {steps}");
    }
}

#[test]
fn forgotten_cycles_do_not_pile_up_however_long_they_are_made() {
    let world = WORLD.with(Rc::clone);
    for (length, passes, most) in [(100, 40_000, 3000), (100_000, 60, 12)] {
        // Each pass's list holds the marker, whose count of references is thus that of the lists that are left.
        let marker = Rc::new(Array::new(Vec::new(), None));
        world.set_global(&Symbol::new("$marker"), Value::Array(marker.clone()));
        let mut thread = Thread::new(&format!("{passes}.times {{ a = [0] * {length} << $marker; f = -> {{ a; f }} }}"));
        while thread.take_a_turn().is_none() {
            assert!(Rc::strong_count(&marker) < most, "{length}: after {} pauses", thread.pauses);
        }
    }
}

#[test]
fn a_large_script_is_loaded_in_steps() {
    let text = format!("a = 0\n{}a", "a += 1.abs\n".repeat(30_000));
    let (world, (compiled, _)) = (WORLD.with(Rc::clone), Script::new(&Source::new("", text), &[]).compile().unwrap());
    let (mut loading, mut steps) = (Loading::of(compiled), 1);
    let block = loop {
        match loading.step(&world) {
            std::task::Poll::Ready(block) => break block.unwrap(),
            std::task::Poll::Pending => steps += 1,
        }
    };
    assert!(steps > 3);
    assert_eq!(Thread { fiber: Fiber::calling(&block, &[]), ..Thread::new("") }.finish(), "30000");
}
