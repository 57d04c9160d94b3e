//! What a language has to say of itself to join dacapo, and the list of those that have.

use std::any::Any;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use dacapo_time::Tempo;

use crate::context::{Context, Player, SharedPlayer};
use crate::offer::Offer;
use crate::syntax::{Lines, Syntax};
use crate::{Diagnostic, Entry, Form, NotationId, Source};

/// A language. [`register!`](crate::register) makes it known to every session, prompt and editor of the program.
pub trait Notation: Sync {
    /// As `--lang` takes it, in small letters.
    fn name(&self) -> &'static str;

    fn extensions(&self) -> &'static [&'static str];

    /// Called once in each session, when its first text in this notation comes.
    fn start(&self, context: &mut Context) -> Result<Box<dyn Player>, Diagnostic>;

    fn id(&self) -> NotationId {
        NotationId::Other(self.name())
    }

    /// As a sentence has it.
    fn title(&self) -> &'static str {
        self.name()
    }

    fn syntax(&self) -> &dyn Syntax {
        &Lines
    }

    /// The help of its built-ins.
    fn reference(&self) -> Vec<Entry> {
        Vec::new()
    }

    /// Set for one whose own instruments stand in its help in the stead of the sounds that all share.
    #[doc(hidden)]
    fn has_own_instruments(&self) -> bool {
        false
    }

    /// Set for one whose evaluations give nothing but the names of their parts.
    #[doc(hidden)]
    fn answers_with_part_names(&self) -> bool {
        false
    }

    /// What an ensemble begins at if a piece in it opens one, where that is not the usual tempo.
    #[doc(hidden)]
    fn opening_tempo(&self) -> Option<Tempo> {
        None
    }

    #[doc(hidden)]
    fn exporter(&self) -> Option<Exporter> {
        None
    }

    /// The functions through which other languages can use it.
    #[doc(hidden)]
    fn offers(&self) -> &'static [Offer] {
        &[]
    }

    /// Set for the notation whose player [serves](Player::serve) other processes: it writes a program that has a text
    /// evaluated at an address.
    #[doc(hidden)]
    fn remote_evaluator(&self) -> Option<fn(&str, &str) -> String> {
        None
    }
}

/// A piece, written as a Sonic Pi program that makes the same events.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    pub text: String,
    /// What playing the piece would have warned of.
    pub warnings: Vec<Diagnostic>,
}

pub type Exporter = fn(&Arc<Source>, &mut Context) -> Result<Export, Diagnostic>;

impl Export {
    #[doc(hidden)]
    pub fn new(text: String, warnings: Vec<Diagnostic>) -> Self {
        Self { text, warnings }
    }
}

#[doc(hidden)]
pub struct Registered(pub &'static dyn Notation);

inventory::collect!(Registered);

/// Adds a [`Notation`] to the program. It stands outside any function: `register!(Morse);`.
#[macro_export]
macro_rules! register {
    ($notation:expr) => {
        $crate::inventory::submit!($crate::Registered(&$notation));
    };
}

/// Those of [`NotationId::ALL`] in its order, and then the others by name.
pub fn notations() -> &'static [&'static dyn Notation] {
    static SORTED: LazyLock<Vec<&dyn Notation>> = LazyLock::new(|| {
        let mut all: Vec<_> = inventory::iter::<Registered>().map(|registered| registered.0).collect();
        let place = |id| NotationId::ALL.iter().position(|own| *own == id).unwrap_or(usize::MAX);
        all.sort_by_key(|notation| (place(notation.id()), notation.name()));
        all
    });
    &SORTED
}

/// The help of every built-in, in the order of the reference pages. Several entries may share a name.
pub fn reference() -> Vec<Entry> {
    notations().iter().flat_map(|notation| notation.reference()).collect()
}

impl NotationId {
    /// [`ALL`](Self::ALL), and those that the program has added.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        notations().iter().map(|notation| notation.id())
    }

    #[doc(hidden)]
    pub fn notation(self) -> Option<&'static dyn Notation> {
        notations().iter().copied().find(|notation| notation.id() == self)
    }

    /// As `--lang` takes it.
    pub fn name(self) -> &'static str {
        if let Self::Other(name) = self { name } else { self.notation().map_or("", Notation::name) }
    }

    /// As a sentence has it.
    pub fn title(self) -> &'static str {
        self.notation().map_or(self.name(), Notation::title)
    }

    pub fn extensions(self) -> &'static [&'static str] {
        self.notation().map_or(&[], Notation::extensions)
    }

    /// By its name or one of its extensions, in either case.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Self::all().find(|notation| notation.name() == name || notation.extensions().contains(&&*name))
    }

    pub fn of_file(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    #[doc(hidden)]
    pub fn syntax(self) -> &'static dyn Syntax {
        self.notation().map_or(&Lines, Notation::syntax)
    }

    /// Whether the text breaks off in the middle of something, so that a prompt should wait for more.
    pub fn is_unfinished(self, text: &str) -> bool {
        self.syntax().is_unfinished(text)
    }

    /// In the order of the text.
    pub fn forms(self, source: &Arc<Source>) -> Vec<Form> {
        self.syntax().forms(source)
    }
}

impl fmt::Display for NotationId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[doc(hidden)]
impl Context {
    /// The notation's player, which is started if it has not been.
    pub fn start_player(&mut self, id: NotationId) -> Result<SharedPlayer, Diagnostic> {
        if let Some(player) = self.player(id) {
            return Ok(player);
        }
        let notation = id.notation().ok_or_else(|| Diagnostic::error(format!("there is no language {id}")))?;
        let player = notation.start(self)?;
        Ok(self.add_player(id, player))
    }

    /// Lets an [`Offer`] reach its own notation's player while another's is running.
    pub fn with_player<P: Player, T>(
        &mut self,
        id: NotationId,
        act: impl FnOnce(&mut P, &mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let (player, busy) = (self.start_player(id)?, || Diagnostic::error(format!("{id} cannot call itself")));
        let mut player = player.try_borrow_mut().map_err(|_| busy())?;
        act((&mut **player as &mut dyn Any).downcast_mut().ok_or_else(busy)?, self)
    }
}
