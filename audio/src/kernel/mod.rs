//! Graphs compiled to machine code by Cranelift.
//!
//! A kernel is three functions over one row of vector slots: one for each of note, control and audio rate. A value
//! that a faster function needs waits in a slot; within the audio loop, state stays in registers.

mod branches;
mod code;
mod delay_memory;
mod emit;
mod layout;
mod machine;
mod maths;
mod memory_access;
#[cfg(test)]
mod tests;
mod vectors;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use code::Code;
pub(crate) use delay_memory::DelayMemory;
use layout::Layout;
pub(crate) use machine::{LANES, LaneBlock, Lanes, Machine};

use crate::graph::{Graph, Role};

/// A compiled synth or effect. Clones share the code, and are equal.
#[derive(Clone)]
pub struct Kernel(Arc<Compiled>);

struct Compiled {
    name: String,
    /// Also keeps alive the tables and the data block, whose addresses are in the code.
    graph: Graph,
    layout: Layout,
    code: Code,
    /// In seconds.
    frame_length: f64,
    can_saturate: bool,
}

impl Compiled {
    fn seconds(&self, frames: u64) -> f64 {
        frames as i64 as f64 * self.frame_length
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot compile for this machine: {0}")]
pub struct CompileError(String);

impl Kernel {
    /// Takes some milliseconds. Notices use the name.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn compile(name: &str, graph: Graph) -> Result<Self, CompileError> {
        let _span = tracing::debug_span!("compile", kernel = name).entered();
        let (began, layout) = (Instant::now(), Layout::of(&graph));
        let code = Code::compile(&graph, &layout).map_err(CompileError)?;
        tracing::debug!(signals = graph.size(), cost = layout.cost, took = ?began.elapsed(), "compiled");
        let (frame_length, can_saturate) = (1.0 / f64::from(graph.sample_rate), graph.has_nonlinear_feedback());
        Ok(Self(Arc::new(Compiled { name: name.into(), graph, layout, code, frame_length, can_saturate })))
    }

    /// Thread: any. Real-time safe: yes.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Thread: any. Real-time safe: yes.
    pub fn role(&self) -> Role {
        self.0.graph.role
    }

    /// Each parameter's name and default.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.graph.parameters()
    }

    /// Whether it needs the engine to have an [`Input`](crate::Input).
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn listens(&self) -> bool {
        !self.0.layout.heard.is_empty()
    }

    /// Roughly the instructions that a frame takes.
    pub(crate) fn cost(&self) -> usize {
        self.0.layout.cost
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.0.graph
    }

    /// Differs between any two kernels that are alive.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub(crate) fn is_mono(&self) -> bool {
        self.0.layout.is_mono
    }

    /// Whether it has feedback that could hold itself away from zero.
    pub(crate) fn can_saturate(&self) -> bool {
        self.0.can_saturate
    }

    /// Whether it reads the time, and so needs ticks.
    pub(crate) fn has_clock(&self) -> bool {
        self.0.layout.step.is_some()
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Kernel({})", self.name())
    }
}
