//! Where the sound that a piece listens to comes from. A device is opened only once a piece listens.

use std::sync::mpsc::{self, Receiver};

use dacapo_audio::{Controller, DeviceError, Input, Sample};

use super::loader::in_background;
use dacapo_core::Diagnostic;

/// What `live_audio`, `sound_in` and `sound-in` hear.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum AudioInput {
    #[default]
    Silence,
    /// A recording that begins with the piece.
    Sample(Sample),
    /// The device with this name, or the system's.
    Device { name: Option<String>, channels: usize },
}

pub(super) enum Listening {
    NotYet(AudioInput),
    Opening(Receiver<(Input, Option<DeviceError>)>),
    /// There is none, which the user has yet to be told.
    Missing,
    Settled,
}

impl Listening {
    /// Makes the input heard from the frame `at`, or once its device is open.
    pub fn begin(&mut self, at: u64, controller: &mut Controller) {
        let (Self::NotYet(input), rate) = (&*self, controller.status().sample_rate()) else { return };
        *self = match input.clone() {
            AudioInput::Silence => Self::Missing,
            AudioInput::Sample(sample) => {
                controller.listen(at, Input::sample(&sample, rate));
                Self::Settled
            }
            AudioInput::Device { name, channels } => {
                let ((sender, receiver), buffer) = (mpsc::channel(), controller.status().largest_callback());
                in_background("input", move || {
                    drop(sender.send(Input::awaited_device(name.as_deref(), rate, channels, buffer)))
                });
                Self::Opening(receiver)
            }
        };
    }

    pub fn poll(&mut self, controller: &mut Controller) -> Option<Diagnostic> {
        let cause = match self {
            Self::Missing => Some("there is no audio input".into()),
            Self::Opening(receiver) => {
                let (input, error) = receiver.try_recv().ok()?;
                controller.listen(controller.status().frames(), input);
                error.map(|error| error.to_string())
            }
            _ => return None,
        };
        *self = Self::Settled;
        let warning = Diagnostic::warning(format!("{}, so the piece hears silence", cause?));
        Some(warning.with_help("--input names a device, or a sound file that stands in for one."))
    }
}
