//! The `dacapo` program from end to end. It is one binary, since each takes long to link.

mod check;
mod desk;
mod examples;
mod files;
mod journal;
mod mishaps;
mod notations;
mod play;
mod ports;
mod prompt;
mod reference;
mod render;
mod samples;
mod sound_server;
mod terminal;
mod watching;
