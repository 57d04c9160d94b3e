//! What is said of a built-in, in the one place where it is declared.

#[derive(Clone, Copy)]
pub(crate) struct Help<'a> {
    pub signature: &'a str,
    pub text: &'a str,
    /// May end in `; => value`.
    pub example: &'a str,
}

impl<'a> Help<'a> {
    pub fn name(&self) -> &'a str {
        self.signature.trim_start_matches('(').split([' ', ')']).next().unwrap_or_default()
    }
}
