//! The delay lines of one voice or effect, sized for its parameters before it reaches the audio thread.

use super::Kernel;
use crate::graph::{Graph, Input, LONGEST_DELAY, Node, interpreter};

/// The most numbers in all the lines of one voice: 128 MB. Lines past that hold a single frame.
const MOST_NUMBERS: usize = 1 << 25;

#[derive(Default)]
pub(crate) struct DelayMemory {
    /// In the order of the kernel's layout.
    pub(super) lines: Vec<LineMemory>,
}

pub(super) struct LineMemory {
    pub longest: usize,
    /// Its length is a power of two, and at least `longest`.
    pub samples: Vec<f32>,
}

impl Graph {
    /// Whether the lines whose length is a constant would get all the memory that they ask for.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn has_room_for_its_lines(&self) -> bool {
        let lengths = self.lines.iter().filter_map(|line| self.as_constant(line.longest)).map(f64::ceil);
        // A line that is read between frames asks for one more.
        let is_allowed = |length: f64| length.is_nan() || length <= LONGEST_DELAY * f64::from(self.sample_rate) + 1.0;
        lengths.clone().all(is_allowed)
            && lengths.map(|length| (length as usize).next_power_of_two()).sum::<usize>() <= MOST_NUMBERS
    }
}

impl DelayMemory {
    pub fn new(kernel: &Kernel, value_of: impl Fn(usize) -> f64) -> Self {
        let (graph, lines) = (kernel.graph(), &kernel.0.layout.lines);
        let mut values = vec![0.0; if lines.is_empty() { 0 } else { graph.size() }];
        let mut left = MOST_NUMBERS;
        let lines = lines.iter().map(|line| {
            for &step in &line.sizing {
                let node = graph.node(step);
                let parameter = || if let Node::Input(Input::Parameter(index)) = node { value_of(index) } else { 0.0 };
                values[step.index()] = interpreter::evaluate(graph, node, &values, parameter);
            }
            let wanted = values[graph.lines[line.line.0].longest.index()].ceil() as usize;
            let longest = wanted.min((LONGEST_DELAY * f64::from(graph.sample_rate)) as usize).min(left).max(1);
            left = left.saturating_sub(longest.next_power_of_two());
            // Written, not just reserved, so that the audio thread meets no page fault.
            let mut samples = Vec::new();
            samples.resize(longest.next_power_of_two(), std::hint::black_box(0.0));
            LineMemory { longest, samples }
        });
        Self { lines: lines.collect() }
    }

    /// The most frames that a sound can stay hidden in the lines.
    pub fn frames(&self) -> u64 {
        self.lines.iter().map(|line| line.longest as u64).sum()
    }
}
