//! `dacapo devices`: what `--device` takes.

use crate::console::{self, harmless_name};
use crate::failure::Failure;

pub fn run() -> Result<(), Failure> {
    let describe = |device: dacapo_audio::DeviceInfo| {
        let mark = if device.is_default { " (the default)" } else { "" };
        (harmless_name(&device.name), harmless_name(&device.description.replace('\n', ", ")) + mark)
    };
    let mut rows: Vec<_> = dacapo_audio::devices().into_iter().map(describe).collect();
    rows.push(("none".into(), "No sound; the system's clock keeps the time".into()));
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let table: String = rows.iter().map(|(name, description)| format!("{name:width$}  {description}\n")).collect();
    Ok(console::answer(&table)?)
}
