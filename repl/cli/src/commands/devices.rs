//! `dacapo devices`: what `--device` and `--input` take, and the MIDI ports.

use clap::Args;
use dacapo_host::internal::{Failure, harmless_name, midi_ports};

use crate::console;

#[derive(Args, Debug)]
pub struct Arguments {
    /// List those that can record
    #[arg(long)]
    inputs: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let describe = |device: dacapo_audio::DeviceInfo| {
        let mark = if device.is_default { " (the default)" } else { "" };
        (harmless_name(&device.name), harmless_name(&device.description.replace('\n', ", ")) + mark)
    };
    let (devices, none) = match arguments.inputs {
        true => (dacapo_audio::input_devices(), "Silence"),
        false => (dacapo_audio::devices(), "No sound; the system's clock keeps the time"),
    };
    let mut rows: Vec<_> = devices.into_iter().map(describe).collect();
    rows.push(("none".into(), none.into()));
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let table: String = rows.iter().map(|(name, description)| format!("{name:width$}  {description}\n")).collect();
    let ports = ["MIDI in ", "MIDI out"].into_iter().zip(midi_ports());
    let ports =
        ports.flat_map(|(way, names)| names.into_iter().map(move |name| format!("{way}  {}\n", harmless_name(&name))));
    let ports: String = ports.collect();
    Ok(console::answer(&if ports.is_empty() { table } else { format!("{table}\n{ports}") })?)
}
