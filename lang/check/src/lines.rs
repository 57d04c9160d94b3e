//! The line of any place in a text, without counting from the start each time.

pub(crate) struct Lines {
    starts: Vec<usize>,
}

impl Lines {
    pub fn of(text: &str) -> Self {
        Self { starts: [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    /// Counted from 1.
    pub fn at(&self, byte: usize) -> usize {
        self.starts.partition_point(|&start| start <= byte)
    }
}
