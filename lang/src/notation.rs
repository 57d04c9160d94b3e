//! The languages that dacapo reads, and how a file or a user names one.

use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    #[default]
    Scheme,
    SonicPi,
}

impl Notation {
    pub const ALL: &[Self] = &[Self::Scheme, Self::SonicPi];

    /// As `--lang` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scheme => "scheme",
            Self::SonicPi => "sonic-pi",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Scheme => &["scm", "xtm"],
            Self::SonicPi => &["rb", "spi", "txt"],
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
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
