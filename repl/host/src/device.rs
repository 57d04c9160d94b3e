//! Where the sound goes.

use dacapo_audio::{DeviceError, Output};
use dacapo_lang::Diagnostic;
use dacapo_runtime::Rate;

use crate::failure::Failure;
use crate::log::log;

/// The device that plays the sound, and whose clock keeps the time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The system's choice; or none, with a warning, if it has none.
    #[default]
    System,
    /// One of `dacapo devices`, or a part of its name.
    Named(String),
    /// Nothing is heard, and the system's clock keeps the time.
    None,
}

impl Device {
    pub(crate) fn open(&self, rate: Option<u32>, channels: usize, buffer: Option<u32>) -> Result<Output, Failure> {
        let _span = tracing::debug_span!("device", output = ?self).entered();
        let none = || Output::none_with_buffer(rate.unwrap_or(Rate::default().0), buffer).map_err(explain);
        let name = match self {
            Self::System => None,
            // ALSA's `null` takes sound as fast as it comes, so it could not keep the time.
            Self::Named(name) if name != "null" => Some(name.as_str()),
            Self::Named(_) | Self::None => return none(),
        };
        match Output::device_with_buffer(name, rate, channels, buffer) {
            Ok(output) => Ok(output),
            Err(error @ (DeviceError::NoDevice | DeviceError::Unusable { .. })) if name.is_none() => {
                log(&Diagnostic::warning(format!("{error}; going on with --device none")));
                none()
            }
            Err(error) => Err(explain(error)),
        }
    }
}

fn explain(error: DeviceError) -> Failure {
    let help = match error {
        DeviceError::Rate { .. } => "Leave out --rate.",
        DeviceError::Channels { .. } => "Lower --channels.",
        DeviceError::Buffer { .. } => "Try a power of two from 64 to 2048, or leave out --buffer.",
        _ => "`dacapo devices` lists those that there are.",
    };
    Failure::usage(error.to_string(), help)
}
