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
    pub(crate) fn open(&self, rate: Option<u32>, channels: usize) -> Result<Output, Failure> {
        let _span = tracing::debug_span!("device", output = ?self).entered();
        let none = || Output::none(rate.unwrap_or(Rate::default().0));
        let name = match self {
            Self::System => None,
            // ALSA's `null` takes sound as fast as it comes, so it could not keep the time.
            Self::Named(name) if name != "null" => Some(name.as_str()),
            Self::Named(_) | Self::None => return Ok(none()),
        };
        match Output::device(name, rate, channels) {
            Ok(output) => Ok(output),
            Err(error @ (DeviceError::NoDevice | DeviceError::Unusable { .. })) if name.is_none() => {
                log(&Diagnostic::warning(format!("{error}; going on with --device none")));
                Ok(none())
            }
            Err(error @ DeviceError::Rate { .. }) => Err(Failure::usage(error.to_string(), "Leave out --rate.")),
            Err(error @ DeviceError::Channels { .. }) => Err(Failure::usage(error.to_string(), "Lower --channels.")),
            Err(error) => Err(Failure::usage(error.to_string(), "`dacapo devices` lists those that there are.")),
        }
    }
}
