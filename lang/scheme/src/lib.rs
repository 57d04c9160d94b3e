//! Scheme, on Steel's virtual machine.
//!
//! Each layer uses only those before it:
//!
//! | modules | job |
//! | --- | --- |
//! | `steps` | lets a built-in stop in the middle, or wait for a worker |
//! | `data`, `ir` | values, and code once its macros are expanded |
//! | `globals`, `parcel` | top-level names and their versions; values on their way to another process |
//! | `call`, `state`, `explain` | what a task carries, what a built-in can reach, and errors in the user's terms |
//! | `natives`, `keywords`, `library` | all that is built in, with the prelude |
//! | `expand`, `lower` | from forms to the IR, and from that to a small part of Steel |
//! | `machine` | compiles a form, and runs a procedure until it ends or waits |
//! | `player` | runs calls and texts as tasks, and falls back when they fail |
//! | `notation`, `syntax`, `outline` | what a session, an editor and the analyzer see |

mod call;
mod data;
mod expand;
mod explain;
mod globals;
mod help;
pub mod ir;
mod keywords;
mod library;
mod lower;
mod machine;
mod natives;
mod notation;
pub mod outline;
mod parcel;
mod pitch_names;
mod player;
mod state;
mod steps;
mod syntax;

pub use self::library::is_built_in;
pub use self::notation::SchemeNotation;
