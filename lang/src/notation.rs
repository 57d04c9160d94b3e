//! The languages that dacapo reads, and how a file or a user names one.

use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    #[default]
    Scheme,
    SonicPi,
    Phad,
    Hmusic,
}

impl Notation {
    pub const ALL: &[Self] = &[Self::Scheme, Self::SonicPi, Self::Phad, Self::Hmusic];

    /// As `--lang` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scheme => "scheme",
            Self::SonicPi => "sonic-pi",
            Self::Phad => "phad",
            Self::Hmusic => "hmusic",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Scheme => &["scm", "xtm"],
            Self::SonicPi => &["rb", "spi", "txt"],
            Self::Phad => &["phad"],
            Self::Hmusic => &["hmusic"],
        }
    }

    /// By its name or one of its extensions, in either case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Self::ALL.iter().copied().find(|notation| notation.name() == name || notation.extensions().contains(&&*name))
    }

    pub fn of_file(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    /// Whether the text breaks off in the middle of something, so that a prompt should wait for more.
    pub fn is_unfinished(self, text: &str) -> bool {
        match self {
            Self::Scheme => crate::reader::is_unfinished(text),
            Self::SonicPi => crate::ruby::is_unfinished(text),
            Self::Phad => crate::phad::is_unfinished(text),
            Self::Hmusic => crate::hmusic::is_unfinished(text),
        }
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::Notation::{Scheme, SonicPi};

    #[test]
    fn text_is_unfinished_only_if_more_text_could_mend_it() {
        for text in ["(a (b)", "\"a", "#| a", "'", "(a ; )", "(a #\\)"] {
            assert!(Scheme.is_unfinished(text), "{text}");
        }
        for text in ["", "(a)", "a)", ") (", "; (", "\"(\""] {
            assert!(!Scheme.is_unfinished(text), "{text}");
        }
        for text in ["loop do", "play [60,", "puts \"a", "puts 'a", "if a\n b\n", "1 +", "a {", "play 60,", "a <<E\n"] {
            assert!(SonicPi.is_unfinished(text), "{text}");
        }
        for text in ["", "play 60", "end", "play 60)", "loop do\nend\nend", "# do", "loop do\n play 60)"] {
            assert!(!SonicPi.is_unfinished(text), "{text}");
        }
    }
}
