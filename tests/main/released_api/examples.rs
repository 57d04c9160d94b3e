//! The examples in the documentation of 0.1, word for word.

#[test]
fn the_example_of_runtime_runs() {
    use dacapo_runtime::{Samples, Scheduler, Settings, Task, VirtualClock};

    let settings = Settings::default();
    let mut scheduler = Scheduler::new(settings, VirtualClock::jumping(settings.rate));
    let pulse = scheduler.recursion("pulse");
    scheduler.schedule(Task::new(Samples(0), pulse, ()));

    let mut onsets = Vec::new();
    while let Some(()) = scheduler.begin_next(Samples(3000)) {
        onsets.push(scheduler.now());
        scheduler.schedule(Task::new(scheduler.now() + Samples(1000), pulse, ()));
        scheduler.finish();
    }
    assert_eq!(onsets, [Samples(0), Samples(1000), Samples(2000)]);
}

#[test]
fn the_example_of_audio_runs() -> Result<(), dacapo_audio::CompileError> {
    use dacapo_audio::graph::{Binary, Graph, Role};
    use dacapo_audio::{BusId, CHANNELS, Config, Group, Kernel, Patch, engine};

    let mut graph = Graph::new(Role::Synth, 48_000);
    let (level, half) = (graph.parameter("level", 1.0), graph.constant(0.5));
    let sound = graph.binary(Binary::Multiply, level, half);
    graph.set_output(sound, sound);
    let kernel = Kernel::compile("steady", graph)?;

    let (mut controller, mut renderer) = engine(Config::new(48_000));
    controller.start(100, Patch::kernel(&kernel).with("level", 0.5), BusId::MASTER, Group(0));
    let mut sound = [0.0; 128 * CHANNELS];
    renderer.render(&mut sound);
    assert_eq!(sound[99 * CHANNELS..101 * CHANNELS], [0.0, 0.0, 0.25, 0.25]);
    Ok::<(), dacapo_audio::CompileError>(())
}

#[test]
fn the_example_of_the_checker_runs() {
    use dacapo_lang::{Checker, Code, Notation, Options, Program, Source};

    let source = Source::new("song.rb", "live_loop(:a) { sleep 1; sync :a }");
    let analysis = Checker::new(Options::default()).check(&Program::typed(source, Notation::SonicPi));
    assert_eq!(analysis.findings[0].code, Code::Deadlock);
}

#[test]
fn the_example_of_export_runs() -> Result<(), dacapo_lang::Diagnostic> {
    use dacapo_lang::{Notation, Options, Program, Source, export_to_sonic_pi};

    let source = Source::new("beat.hmusic", r#"main = loop 100 (MakeTrack "kick" (X :| O))"#);
    let export = export_to_sonic_pi(&Program::typed(source, Notation::Hmusic), &Options::default())?;
    assert!(export.text.starts_with("live_loop :hmusic do\n  sample :drum_bass_hard\n  sleep 0.6\n"));
    Ok::<(), dacapo_lang::Diagnostic>(())
}

/// Only compiled, as it plays in real time.
fn _the_example_of_playing_live() -> Result<(), std::io::Error> {
    use dacapo_audio::{Config, Output, engine};
    use dacapo_lang::*;
    use dacapo_runtime::Samples;
    let mut output = Output::none(48_000);
    let (controller, renderer) = engine(Config::new(48_000));
    let clock = EngineClock::new(controller.status().clone());
    output.attach(renderer);
    let mut session = Session::new(Options::default(), clock.clone(), |_| {})?;
    session.play_through(controller);

    session.eval(Program::typed(Source::new("piece", "play 60"), Notation::SonicPi));
    session.run_until(Samples::NEVER);
    clock.start();
    output.go();
    while let Some(pause) = session.idle_for() {
        std::thread::sleep(pause);
        session.run_until(Samples::NEVER);
    }
    Ok::<(), std::io::Error>(())
}
