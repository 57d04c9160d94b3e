//! Plays a renderer in real time, on a sound device or on none.
//!
//! An output is opened first, since it decides the sample rate. It plays silence, with the engine's clock at frame 0,
//! until it has been given a renderer and told to go.

mod converter;
mod device;
mod feed;
mod paced;
mod reconnector;
mod recording;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use feed::{Feed, Link};
use paced::Pacer;
use reconnector::Reconnector;
pub use recording::Recording;

use crate::{DeviceError, Renderer};

/// Dropping it stops the sound and drops the renderer.
pub struct Output {
    name: String,
    sample_rate: u32,
    link: Arc<Link>,
    // The pacer stands by while a device plays, and is dropped first so that it does not take over from it.
    _pacer: Pacer,
    _reconnector: Option<Reconnector>,
}

impl Output {
    /// Opens the device with this name, or with a name that contains it, or else the system's default. Without a
    /// `sample_rate` it runs at 48 kHz if it can, and else at its own rate. If the device is lost, time goes on,
    /// and sound returns when a device of that name does, at whatever rate. `channels` is the renderer's number.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn device(name: Option<&str>, sample_rate: Option<u32>, channels: usize) -> Result<Self, DeviceError> {
        let link = Arc::<Link>::default();
        let wanted = name.map(str::to_owned);
        let (name, sample_rate, stream) = device::open(name, sample_rate, channels, &link)?;
        let for_reopening = link.clone();
        let reopen = move || device::reopen(wanted.as_deref(), sample_rate, channels, &for_reopening);
        let reconnector = Reconnector::start(stream, link.clone(), reopen);
        Ok(Self { name, sample_rate, _pacer: Pacer::start(&link, sample_rate), link, _reconnector: Some(reconnector) })
    }

    /// No device: the system clock paces the engine, through a buffer like a device's.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn none(sample_rate: u32) -> Self {
        let link = Arc::<Link>::default();
        link.is_paced.store(true, Relaxed);
        Self { name: "none".into(), sample_rate, _pacer: Pacer::start(&link, sample_rate), link, _reconnector: None }
    }

    /// Thread: any. Real-time safe: yes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Thread: any. Real-time safe: yes.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Hands over the renderer. Commands are taken in from now on, but the clock waits for [`go`](Self::go).
    ///
    /// Thread: any. Real-time safe: no.
    pub fn attach(&mut self, renderer: Renderer) {
        self.link.attach(Feed { renderer, taps: Vec::new() });
    }

    /// [`attach`](Self::attach), with a copy of every frame that is played.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn attach_and_record(&mut self, renderer: Renderer) -> Recording {
        let (tap, recording) = recording::open(self.sample_rate, renderer.channels());
        self.link.attach(Feed { renderer, taps: vec![tap] });
        recording
    }

    /// A further copy of every frame, to be asked for before [`go`](Self::go). None until a renderer is attached.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn tap(&mut self) -> Option<Recording> {
        self.link.tap(self.sample_rate)
    }

    /// Starts the clock.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn go(&self) {
        self.link.is_going.store(true, Relaxed);
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.link.detach();
    }
}
