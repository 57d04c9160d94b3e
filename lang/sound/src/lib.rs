//! How events sound: the DSP language, the library of sounds and its catalogue, samples, and the bridge to the engine.

mod bridge;
pub mod catalogue;
pub mod dsp;
mod listing;
mod options;
mod range;
mod sample_folders;
mod sample_names;
mod score;
mod sounding;
mod sounds;

pub use bridge::{AudioInput, Bridge, EngineClock, Order, Resources, Slot, Stem};
pub use options::Options;
pub use sample_folders::{SampleFolders, samples_in};
pub use score::Score;
pub use sounding::Sounding;
pub use sounds::{Relay, Sounds};
