//! The part of a text that a key press is meant for.

use std::ops::Range;
use std::sync::Arc;

use dacapo_lang::{Form, Notation, Source};

pub struct Excerpt {
    pub bytes: Range<usize>,
    /// Of the recursions, loops and parts that belong to it.
    pub names: Vec<String>,
}

impl Excerpt {
    /// The selection; or if that is empty, the form around the cursor, or else the nearest on its line or above it.
    pub fn of(source: &Arc<Source>, notation: Notation, selection: Range<usize>) -> Option<Self> {
        let (forms, cursor) = (notation.forms(source), selection.start);
        if !selection.is_empty() {
            let is_selected = |(_, at): &(String, Range<usize>)| at.start < selection.end && cursor < at.end;
            let names = forms.into_iter().flat_map(|form| form.names).filter(is_selected).map(|it| it.0).collect();
            return Some(Self { bytes: selection, names });
        }
        let is_on_its_line = |between: Range<usize>| !source.text()[between].contains('\n');
        let (before, after) = forms.split_at(forms.partition_point(|form| form.bytes.start <= cursor));
        let touched = before.last().filter(|form| is_on_its_line(form.bytes.end.min(cursor)..cursor));
        let coming = after.first().filter(|form| is_on_its_line(cursor..form.bytes.start));
        let Form { bytes, names, .. } = touched.or(coming).or(before.last())?;
        let innermost = names.iter().rfind(|(_, at)| (at.start..=at.end).contains(&cursor));
        let names = innermost.map_or(&names[..], std::slice::from_ref).iter().map(|it| it.0.clone()).collect();
        Some(Self { bytes: bytes.clone(), names })
    }

    /// Its text, after blanks in the stead of all that comes before, so that every place is where the editor has it.
    pub fn in_place(&self, whole: &str) -> String {
        let blank = |c: char| std::iter::repeat_n(if matches!(c, '\n' | '\t') { c } else { ' ' }, c.len_utf16());
        whole[..self.bytes.start].chars().flat_map(blank).chain(whole[self.bytes.clone()].chars()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_the_bar(notation: Notation, marked: &str) -> Option<(String, Vec<String>)> {
        let (cursor, text) = (marked.find('|').unwrap(), marked.replace('|', ""));
        let excerpt = Excerpt::of(&Source::new("song", &*text), notation, cursor..cursor)?;
        Some((excerpt.in_place(&text), excerpt.names))
    }

    #[test]
    fn the_cursor_means_the_form_around_it_or_the_nearest() {
        let meant = |marked| at_the_bar(Notation::Scheme, marked).map(|it| it.0);
        assert_eq!(meant("(é)\n(b (c|))").unwrap(), "   \n(b (c))");
        assert_eq!(meant("(a) |; why\n(b)").unwrap(), "(a)");
        assert_eq!(meant("(a)\n|  (b)").unwrap(), "   \n  (b)");
        assert_eq!(meant("(a)\n|\n(b)").unwrap(), "(a)");
        assert_eq!(meant("|\n(a)"), None);
    }

    #[test]
    fn of_several_loops_in_one_form_the_cursor_means_its_own() {
        let names = |marked| at_the_bar(Notation::SonicPi, marked).unwrap().1;
        assert_eq!(names("with_fx(:echo) {\nlive_loop(:a) { }\nlive_loop(:b) {| }\n}"), ["b"]);
        assert_eq!(names("with_fx(:echo) |{\nlive_loop(:a) { }\nlive_loop(:b) { }\n}"), ["a", "b"]);
    }
}
