//! What the collector of [cycles](super::cycles) keeps in each container.

use std::cell::Cell;

#[derive(Default)]
pub(crate) struct Tracking {
    pub(super) is_suspect: Cell<bool>,
    /// Whether it has been read or changed since the collector came to it.
    pub(super) is_touched: Cell<bool>,
    /// Its place in the last collection that came to it.
    pub(super) node: Cell<u32>,
}

impl Tracking {
    /// For whoever takes a value out of the container, or changes it.
    #[inline(always)]
    pub fn touch(&self) {
        self.is_touched.set(true);
    }
}

/// To copy a container is to read it.
impl Clone for Tracking {
    fn clone(&self) -> Self {
        self.touch();
        Self::default()
    }
}
