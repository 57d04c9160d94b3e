//! What an editor is told about a text, in each notation.

mod excerpt;
mod fifth_notation;
mod vocabulary;
