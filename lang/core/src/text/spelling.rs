//! The known name that a misspelt one was probably meant to be.

/// "did you mean …?", if a known name is within a slip or two of `wrong`.
pub fn did_you_mean<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    closest_spelling(wrong, known).map(|name| format!("did you mean {name}?"))
}

/// The name that [`did_you_mean`] has put in `help`.
pub fn name_offered_in(help: &str) -> Option<&str> {
    Some(help.strip_prefix("did you mean ")?.split_once('?')?.0)
}

pub fn closest_spelling<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let length = wrong.chars().count();
    let most_slips = (length / 3).clamp(1, 3);
    known
        .into_iter()
        .filter(|name| name.as_ref().chars().count().abs_diff(length) <= most_slips)
        .map(|name| (strsim::osa_distance(wrong, name.as_ref()), name.as_ref().to_owned()))
        .filter(|(slips, _)| (1..=most_slips).contains(slips) && *slips < length)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn the_closest_name_is_offered_and_a_distant_one_is_not() {
        assert_eq!(did_you_mean("profet", ["piano", "prophet"]).unwrap(), "did you mean prophet?");
        assert_eq!(did_you_mean("organ", ["piano", "prophet"]), None);
        assert_eq!(did_you_mean("x", ["y"]), None);
    }
}
