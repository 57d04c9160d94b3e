//! A text that the editor has open, and what the analyzer has found in it.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::PathBuf;

use dacapo_editing::Offsets;
use dacapo_lang::{Analysis, Checker, Finding, Notation, Place, Program, Severity, Source};
use lsp_types::{self as lsp, DiagnosticSeverity, Position, PublishDiagnosticsParams, Uri};

pub(super) struct Document {
    pub uri: Uri,
    pub program: Program,
    version: i32,
    analysis: OnceCell<Analysis>,
    is_published: bool,
}

impl Document {
    /// None if it is in no language of dacapo's.
    pub fn open(item: lsp::TextDocumentItem, notation: Option<Notation>) -> Option<Self> {
        let path = path_of(&item.uri);
        let called =
            |id| Notation::named(id).or_else(|| Notation::all().find(|it| it.syntax().language_ids().contains(&id)));
        let notation = notation.or_else(|| Notation::of_file(&path)).or_else(|| called(&*item.language_id))?;
        let program = Program::file(Source::new(path.display().to_string(), item.text), notation, path);
        Some(Self { uri: item.uri, program, version: item.version, analysis: OnceCell::new(), is_published: false })
    }

    pub fn text(&self) -> &str {
        self.program.source.text()
    }

    pub fn offsets(&self) -> Offsets<'_> {
        Offsets::of(self.text())
    }

    pub fn change(&mut self, version: i32, changes: Vec<lsp::TextDocumentContentChangeEvent>) {
        for change in changes {
            let mut text = self.text().to_owned();
            text.replace_range(change.range.map_or(0..text.len(), |range| bytes(&self.offsets(), range)), &change.text);
            self.program.source = Source::new(self.program.source.name(), text);
        }
        self.version = version;
        self.forget_findings();
    }

    pub fn forget_findings(&mut self) {
        (self.analysis, self.is_published) = (OnceCell::new(), false);
    }

    pub fn analysis(&self, checker: &Checker) -> &Analysis {
        self.analysis.get_or_init(|| checker.check(&self.program))
    }

    /// Its findings, unless the editor has them already.
    pub fn unpublished(&mut self, checker: &Checker) -> Option<PublishDiagnosticsParams> {
        (!std::mem::replace(&mut self.is_published, true)).then(|| {
            let offsets = self.offsets();
            let findings = self.analysis(checker).findings.iter().map(|finding| self.diagnostic(&offsets, finding));
            PublishDiagnosticsParams::new(self.uri.clone(), findings.collect(), Some(self.version))
        })
    }

    pub fn diagnostic(&self, offsets: &Offsets, Finding { code, diagnostic, .. }: &Finding) -> lsp::Diagnostic {
        let is_here = |place: &&Place| *place.source() == self.program.source;
        let related = diagnostic.labels().iter().filter(|label| is_here(&&label.0)).map(|(place, message)| {
            let location = lsp::Location::new(self.uri.clone(), range(offsets, place.bytes()));
            lsp::DiagnosticRelatedInformation { location, message: message.clone() }
        });
        lsp::Diagnostic {
            range: range(offsets, diagnostic.place().filter(is_here).map_or(0..0, Place::bytes)),
            severity: Some(match diagnostic.severity() {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                _ => DiagnosticSeverity::INFORMATION,
            }),
            code: Some(lsp::NumberOrString::String(code.to_string())),
            source: Some("dacapo".into()),
            message: diagnostic.help().iter().fold(diagnostic.message().into(), |text, help| format!("{text}\n{help}")),
            related_information: Some(related.collect()),
            ..lsp::Diagnostic::default()
        }
    }
}

fn path_of(uri: &Uri) -> PathBuf {
    let path = uri.path().as_estr().decode().into_string_lossy();
    // On Windows the drive's letter follows the slash.
    if cfg!(windows) { path.trim_start_matches('/') } else { &path }.into()
}

pub(super) fn position(offsets: &Offsets, byte: usize) -> Position {
    let (line, column) = offsets.line_and_column(byte);
    Position::new(line as u32, column as u32)
}

pub(super) fn range(offsets: &Offsets, bytes: Range<usize>) -> lsp::Range {
    lsp::Range::new(position(offsets, bytes.start), position(offsets, bytes.end))
}

pub(super) fn byte(offsets: &Offsets, position: Position) -> usize {
    offsets.byte_in_line(position.line as usize, position.character as usize)
}

pub(super) fn bytes(offsets: &Offsets, range: lsp::Range) -> Range<usize> {
    let (start, end) = (byte(offsets, range.start), byte(offsets, range.end));
    start.min(end)..start.max(end)
}
