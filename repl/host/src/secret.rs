//! The secrets with which a client shows that it may evaluate code.

/// Takes as long wherever they differ, so that a guess cannot be improved by timing it.
pub fn is_same_secret(given: &str, secret: &str) -> bool {
    let difference = given.bytes().zip(secret.bytes()).fold(0, |sum, (one, other)| sum | (one ^ other));
    std::hint::black_box(difference) == 0 && given.len() == secret.len()
}
