//! The Ruby that Sonic Pi pieces are written in.

pub(crate) mod ir;
mod syntax;

pub(crate) use syntax::parse;
