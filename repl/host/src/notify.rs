//! All that the threads of ports and files need of the run that they serve.

use dacapo_lang::Diagnostic;

/// None of these waits.
pub trait Notify: Send + Sync {
    /// Puts a message among the run's own.
    fn tell(&self, diagnostic: Diagnostic);

    /// Has the scheduler's thread call `woken`, and then take a turn.
    fn wake(&self, woken: Box<dyn FnOnce() + Send>);

    fn has_ended(&self) -> bool;
}
