//! Warns of a run whose memory keeps growing.

use dacapo_lang::Diagnostic;

const FIRST_WARNING: usize = 1 << 30;

pub(super) fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|memory| memory.physical_mem)
}

#[derive(Default)]
pub(super) struct MemoryWatch {
    told_of: usize,
}

impl MemoryWatch {
    pub fn observe(&mut self, bytes: usize) -> Option<Diagnostic> {
        (bytes > FIRST_WARNING.max(2 * self.told_of)).then(|| {
            self.told_of = bytes;
            Diagnostic::warning(format!("memory has grown to {} MB", bytes >> 20))
                .with_help("Does the piece keep adding to a list? Scheme data that is tied in a circle is never freed.")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_comes_past_a_gigabyte_and_at_each_doubling() {
        let mut watch = MemoryWatch::default();
        let told =
            [900, 1100, 2000, 800, 2300].into_iter().filter(|megabytes| watch.observe(megabytes << 20).is_some());
        assert_eq!(told.collect::<Vec<_>>(), [1100, 2300]);
    }
}
