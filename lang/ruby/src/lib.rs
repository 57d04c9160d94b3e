//! The Ruby that Sonic Pi pieces are written in.
//!
//! `syntax` reads text into the [`ir`], `code` compiles that, and `machine` runs it on `values`, with the classes of
//! `core`. Nothing here knows of time or sound: those are the functions of a [`Host`].

mod code;
mod core;
pub mod ir;
mod machine;
mod pages;
mod regexp;
mod syntax;
#[cfg(test)]
mod tests;
mod values;

pub use core::{Arithmetic, rounded};
pub use machine::{Arguments, Compiled, Fiber, Host, Loading, Ruby, Script, World};
pub use syntax::{forms, is_unfinished, parse};
pub use values::{
    Array, BuiltIn, Class, Entries, Fault, Hash, Items, Key, Method, Object, Outcome, Proc, Signal, Symbol, Table,
    Value,
};
