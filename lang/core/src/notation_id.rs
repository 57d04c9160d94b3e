//! Which language a text is in.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NotationId {
    #[default]
    Scheme,
    SonicPi,
    Phad,
    Hmusic,
    /// One that a program has added, by its name.
    Other(&'static str),
}

impl NotationId {
    /// Those that come with dacapo.
    pub const ALL: &[Self] = &[Self::Scheme, Self::SonicPi, Self::Phad, Self::Hmusic];
}
