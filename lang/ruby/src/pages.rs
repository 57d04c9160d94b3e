//! A list that grows without ever being copied, so that no push takes long.

use std::ops::{Index, IndexMut};

const PAGE: usize = 1 << 14;

pub(crate) struct Pages<T> {
    /// All but the last are full.
    pages: Vec<Vec<T>>,
    len: usize,
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self { pages: Vec::new(), len: 0 }
    }
}

impl<T> Pages<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        match self.pages.get_mut(self.len / PAGE) {
            Some(page) => page.push(item),
            None => self.add_page(item),
        }
        self.len += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.pages.truncate(self.len / PAGE + 1);
        self.pages.last_mut()?.pop()
    }

    #[cold]
    fn add_page(&mut self, first: T) {
        self.pages.push(Vec::with_capacity(16));
        self.pages[self.len / PAGE].push(first);
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if len < self.len {
            self.pages.truncate(len / PAGE + 1);
            self.pages[len / PAGE].truncate(len % PAGE);
            self.len = len;
        }
    }
}

impl<T> Index<usize> for Pages<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.pages[index / PAGE][index % PAGE]
    }
}

impl<T> IndexMut<usize> for Pages<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.pages[index / PAGE][index % PAGE]
    }
}
