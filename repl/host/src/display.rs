//! Diagnostics and users' text, as a terminal shows them.

use std::borrow::Cow;
use std::fmt;

use dacapo_lang::{Diagnostic, Place, Severity};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, NamedSource, SourceCode,
    SourceSpan, SpanContents,
};
use nu_ansi_term::Color;

/// A longer line is not worth showing, and neither are more lines than a screen holds.
const LONGEST_EXCERPT_LINE: usize = 400;

/// [`harmless`], for a name that has to stay on its line.
pub fn harmless_name(name: &str) -> String {
    harmless(name).replace('\n', "\\n").replace('\t', "\\t")
}

/// Replaces the control characters with which text could drive a terminal.
pub fn harmless(text: &str) -> Cow<'_, str> {
    let is_harmful = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    if !text.contains(is_harmful) {
        return text.into();
    }
    text.chars().map(|c| if is_harmful(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

pub fn severity_name(diagnostic: &Diagnostic) -> &'static str {
    severity(diagnostic).0
}

fn severity(diagnostic: &Diagnostic) -> (&'static str, Color) {
    match diagnostic.severity() {
        Severity::Error => ("error", Color::Red),
        Severity::Warning => ("warning", Color::Yellow),
        _ => ("note", Color::Cyan),
    }
}

fn paint(word: &str, tint: Color, colour: bool) -> String {
    if colour { tint.bold().paint(word).to_string() } else { word.to_owned() }
}

pub fn heading(diagnostic: &Diagnostic, colour: bool) -> String {
    let (word, tint) = severity(diagnostic);
    format!("{}: {}", paint(word, tint, colour), harmless(diagnostic.message()))
}

/// The message, the place with its line of source, and the help. No line end follows.
pub fn render(diagnostic: &Diagnostic, colour: bool) -> String {
    let mut text = heading(diagnostic, colour);
    if let Some(place) = diagnostic.place() {
        text.push('\n');
        text +=
            &excerpt(place, diagnostic.labels(), colour).unwrap_or(format!("  at {}", harmless(&place.to_string())));
    }
    if let Some(help) = diagnostic.help() {
        text += &format!("\n  {}: {}", paint("help", Color::Cyan, colour), harmless(help));
    }
    text
}

fn excerpt(place: &Place, labels: &[(Place, String)], colour: bool) -> Option<String> {
    let source = place.source();
    // Replacements are as long as what they replace, so that places stay right.
    let blank = |c: char| "?".repeat(c.len_utf8());
    let text = source.text().split_inclusive(|c: char| c.is_control() && !matches!(c, '\n' | '\t'));
    let text: String = text
        .map(|piece| match piece.chars().next_back().filter(|c| c.is_control() && !matches!(c, '\n' | '\t')) {
            Some(c) => Cow::Owned(piece[..piece.len() - c.len_utf8()].to_owned() + &blank(c)),
            None => piece.into(),
        })
        .collect();
    let span =
        |place: &Place| place.bytes().start..place.bytes().start + place.text().lines().next().map_or(0, str::len);
    let (near, far): (Vec<_>, Vec<_>) = labels.iter().partition(|(other, _)| other.source() == source);
    let line_length = |place: &Place| text.lines().nth(place.line() - 1).map_or(0, str::len);
    if near.iter().map(|(other, _)| other).chain([place]).any(|place| line_length(place) > LONGEST_EXCERPT_LINE) {
        return None;
    }
    let mut spans = vec![LabeledSpan::new_primary_with_span(None, span(place))];
    spans.extend(near.iter().map(|(other, label)| LabeledSpan::at(span(other), harmless(label))));
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let mut drawn = String::new();
    let marked = Marked { source: NamedSource::new(harmless(source.name()), WholeLines(text)), spans };
    GraphicalReportHandler::new_themed(theme).with_context_lines(0).render_report(&mut drawn, &marked).ok()?;

    // miette's own heading has no message, and it counts the column in bytes.
    let mut lines: Vec<String> = drawn.lines().skip_while(|line| !line.contains("╭─[")).map(Into::into).collect();
    // It also gives lines that lie apart a frame each.
    while let Some(next) = lines.iter().skip(1).position(|line| line.contains("╭─[") && !line.contains('│')) {
        let gap = format!("{}⋮", lines[next + 1].split("╭─[").next()?);
        lines.splice(next..=next + 1, [gap]);
    }
    let heading = lines.first_mut()?;
    *heading = format!("{}╭─[{}]", heading.split("╭─[").next()?, harmless(&place.to_string()));
    lines.extend(far.iter().map(|(other, label)| format!("  {}", harmless(&format!("{other}: {label}")))));
    Some(lines.join("\n"))
}

/// With no lines of context, miette would show only the marked part of a line.
#[derive(Debug)]
struct WholeLines(String);

impl SourceCode for WholeLines {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let split = |at: usize| self.0.split_at_checked(at).ok_or(MietteError::OutOfBounds);
        let ((before, _), (_, after)) = (split(span.offset())?, split(span.offset() + span.len())?);
        let start = before.rfind('\n').map_or(0, |line_end| line_end + 1);
        let end = self.0.len() - after.len() + after.find('\n').unwrap_or(after.len());
        let line = before.matches('\n').count();
        let text = &self.0[start..end];
        Ok(Box::new(MietteSpanContents::new(text.as_bytes(), (start..end).into(), line, 0, text.lines().count())))
    }
}

#[derive(Debug)]
struct Marked {
    source: NamedSource<WholeLines>,
    spans: Vec<LabeledSpan>,
}

impl fmt::Display for Marked {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        Ok(())
    }
}

impl std::error::Error for Marked {}

impl miette::Diagnostic for Marked {
    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&self.source)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.spans.iter().cloned()))
    }
}
