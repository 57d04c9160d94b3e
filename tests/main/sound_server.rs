//! The way to a real device: through cpal and ALSA to a PulseAudio server of the test's own, which has only null sinks
//! and only a socket in the test's folder.

use std::collections::HashSet;
use std::process::Command;

use crate::home::{Home, Running, eventually};
use crate::play::{DRONE, await_note, pulse};

/// A lookahead and a budget that a busy machine cannot use up.
const PATIENT: &str = "--lookahead 1000 --budget 10000";

const NOISE: &str = "[-1, 1].each { |pan| synth :noise, pan: pan, amp: 0.3, sustain: 1, release: 0 }";

struct Server {
    process: Option<Running>,
    home: Home,
}

impl Server {
    /// Programs play into the sink `speakers`, and record what is played into `microphone`.
    fn start() -> Self {
        let home = Home::with(".asoundrc", "pcm.!default { type pulse }\nctl.!default { type pulse }");
        Self { process: Some(Self::launch(&home, 48_000)), home }
    }

    fn launch(home: &Home, rate: u32) -> Running {
        let _ = std::fs::remove_file(home.path("pulse.socket"));
        let sink =
            |name| format!("load-module module-null-sink sink_name={name} format=float32le rate={rate} norewinds=1");
        let script = [
            sink("speakers"),
            sink("microphone"),
            "set-default-sink speakers\nset-default-source microphone.monitor".into(),
            format!(
                "load-module module-native-protocol-unix auth-anonymous=1 socket={}\n",
                home.path("pulse.socket").display()
            ),
        ];
        home.write("server.pa", script.join("\n"));
        let options =
            "-n --file=server.pa --exit-idle-time=-1 --use-pid-file=no --realtime=no --high-priority=no --disable-shm";
        let process = Running::start(home.command("pulseaudio").args(options.split(' ')));
        eventually("the sound server listens", || home.path("pulse.socket").exists());
        process
    }

    fn client(&self, mut command: Command) -> Running {
        Running::start(command.env("PULSE_SERVER", self.home.path("pulse.socket")))
    }

    fn tool(&self, line: &str) -> Running {
        let (name, arguments) = line.split_once(' ').unwrap();
        let mut command = self.home.command(name);
        command.args(arguments.split(' '));
        self.client(command)
    }

    fn is_recording(&self) -> bool {
        !self.tool("pactl list short source-outputs").wait().out.is_empty()
    }

    /// Returns once a tone of 880 Hz has arrived at the speakers.
    fn await_the_drone(&self, file: &str) {
        let _recorder =
            self.tool(&format!("parec -d speakers.monitor --format=float32le --rate=48000 --latency-msec=50 {file}"));
        let amplitude = |frames: &[[u8; 4]]| {
            let angles = (0..).map(|frame| std::f32::consts::TAU * 880.0 * frame as f32 / 48_000.0);
            let left = frames.iter().step_by(2).map(|&sample| f32::from_le_bytes(sample));
            let add = |(x, y), (sample, angle): (f32, f32)| (x + sample * angle.cos(), y + sample * angle.sin());
            let (x, y): (f32, f32) = left.zip(angles).fold((0.0, 0.0), add);
            4.0 * x.hypot(y) / frames.len() as f32
        };
        eventually("the drone arrives", || {
            let bytes = std::fs::read(self.home.path(file)).unwrap_or_default();
            bytes.as_chunks().0.chunks_exact(4800).any(|frames| amplitude(frames) > 0.3)
        });
    }

    fn render_noise(&self) -> Vec<f32> {
        self.home.write("noise.rb", NOISE);
        self.home.run("render noise.rb -o noise.wav --seconds 1").succeeded();
        self.home.sound("noise.wav")
    }
}

/// The share of the runs of 16 frames in `sent` that are in `arrived`, bit for bit. A busy machine can lose some.
fn share_that_arrived(sent: &[f32], arrived: &[f32]) -> f64 {
    let bits = |run: &[f32]| run.iter().map(|sample| sample.to_bits()).collect::<Vec<_>>();
    let arrived: HashSet<_> = arrived.windows(32).step_by(2).filter(|run| run[0] != 0.0).map(bits).collect();
    sent.chunks(32).filter(|run| arrived.contains(&bits(run))).count() as f64 / (sent.len() / 32) as f64
}

#[test]
fn what_is_played_arrives_at_the_sound_server_bit_for_bit() {
    let server = Server::start();
    let (home, sent) = (&server.home, server.render_noise());
    let _recorder =
        server.tool("parec --device=speakers.monitor --format=float32le --rate=48000 --latency-msec=50 arrived");
    eventually("the recorder is connected", || server.is_recording());
    assert!(server.client(home.dacapo("devices")).wait().succeeded().out.contains("(the default)"));

    let played = server.client(home.dacapo(&format!("play noise.rb --seconds 1.5 --device default {PATIENT}")));
    played.wait().succeeded();
    eventually("most of the sound has arrived", || {
        let bytes = std::fs::read(home.path("arrived")).unwrap();
        let arrived: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        share_that_arrived(&sent, &arrived) > 0.5
    });
}

#[test]
fn the_input_device_is_opened_only_once_a_piece_listens_and_is_then_heard() {
    let server = Server::start();
    let (home, sent) = (&server.home, server.render_noise());
    home.write("quiet.rb", "live_loop(:wait) { sleep 1 }");
    let dacapo = server.client(home.dacapo(&format!("play quiet.rb --device none --record heard.wav {PATIENT}")));
    eventually("dacapo answers", || home.run("status").code == Some(0));
    assert!(!server.is_recording());

    home.eval("live_audio :voice, stereo: true").succeeded();
    eventually("dacapo records", || server.is_recording());
    eventually("the noise is heard", || {
        server.tool("paplay --device=microphone noise.wav").wait().succeeded();
        let Ok(heard) = hound::WavReader::open(home.path("heard.wav")) else { return false };
        let heard: Vec<f32> = heard.into_samples().map_while(Result::ok).collect();
        // The voice is panned, which scales it; but the signs of noise are as good as a fingerprint.
        let signs = |sound: &[f32]| sound.iter().map(|sample| sample.signum()).collect::<Vec<_>>();
        let (sent, heard) = (signs(&sent), signs(&heard));
        sent.chunks(4000).any(|run| heard.windows(run.len()).step_by(2).any(|other| other == run))
    });
    dacapo.terminate().succeeded();
}

#[test]
fn when_the_sound_server_is_killed_time_goes_on_and_sound_returns_with_it() {
    let mut server = Server::start();
    server.home.write("piece.rb", pulse(40));
    let playing = server.client(server.home.dacapo(&format!("play piece.rb {PATIENT} --trace trace")));
    eventually("dacapo answers", || server.home.run("status").code == Some(0));
    server.home.eval(&format!("play {DRONE}, sustain: 1000, amp: 0.5")).succeeded();
    server.await_the_drone("before");

    drop(server.process.take());
    eventually("the loss is noticed", || server.home.status()["device_lost"] == true);
    server.home.eval(&pulse(41)).succeeded();
    await_note(&server.home, 41);

    server.process = Some(Server::launch(&server.home, 44_100));
    server.await_the_drone("after");
    server.home.eval(&pulse(42)).succeeded();
    await_note(&server.home, 42);
    eventually("the return is told", || playing.log().contains("the audio device is back"));
    assert!(playing.terminate().succeeded().log.contains("the audio device is gone"));
}
