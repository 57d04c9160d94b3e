//! Phad and HMusic: two notations that are read to patterns, which a temporal recursion plays.

pub mod hmusic;
mod loops;
pub mod phad;
mod script;
