//! Numbers that a program and a running kernel both read and write.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A fixed row of 64-bit floats. Clones share it.
#[derive(Clone, Debug)]
pub struct DataBlock(Arc<[AtomicU64]>);

/// Only clones are equal.
impl PartialEq for DataBlock {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl DataBlock {
    /// `length` zeros.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn new(length: usize) -> Self {
        Self((0..length).map(|_| AtomicU64::new(0)).collect())
    }

    /// Thread: any. Real-time safe: yes.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Thread: any. Real-time safe: yes.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Thread: any. Real-time safe: yes.
    pub fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).map(|cell| f64::from_bits(cell.load(Relaxed)))
    }

    /// Writes at once, and says whether there is such an index. [`Controller::write`](crate::Controller::write)
    /// writes at a given frame, which makes the sound repeatable.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn set(&self, index: usize, value: f64) -> bool {
        self.0.get(index).map(|cell| cell.store(value.to_bits(), Relaxed)).is_some()
    }

    pub(crate) fn address(&self) -> usize {
        self.0.as_ptr() as usize
    }
}
