//! Notes in groups, as a tree whose branches are shared.
//!
//! Nothing is ever laid out: a repeat is a count, and each node knows its own measures. So making or measuring a
//! phrase costs the same however long it plays.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::shape::{Shape, Tone};
use dacapo_core::Place;

#[derive(Clone, Debug)]
pub struct Phrase {
    node: Arc<Node>,
    shape: Shape,
}

#[derive(Debug)]
struct Node {
    form: Form,
    measures: Measures,
    /// The same for the same notes, wherever they are written.
    fingerprint: u64,
}

#[derive(Debug)]
pub(super) enum Form {
    Sound(Tone, Place),
    Rest,
    /// Each item is played `each` times before the next.
    Sequence {
        items: Arc<[Phrase]>,
        each: u64,
    },
    Repeat(Phrase, u64),
    Chord(Vec<Phrase>),
    Random(Vec<Phrase>),
}

/// Lengths are in beats.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measures {
    /// With every `rand` taken for its first member.
    pub length: f64,
    pub longest: f64,
    /// Of one note or rest.
    pub shortest: f64,
    /// The most notes that it can have under way at once.
    pub width: u64,
    pub depth: usize,
    /// Whether it is as long however chance falls.
    pub is_steady: bool,
    pub is_silent: bool,
    pub is_random: bool,
    /// Whether all of its notes begin at its beginning.
    pub is_one_stroke: bool,
}

impl Measures {
    const NOTHING: Self = Self {
        length: 0.0,
        longest: 0.0,
        shortest: f64::INFINITY,
        width: 0,
        depth: 0,
        is_steady: true,
        is_silent: true,
        is_random: false,
        is_one_stroke: true,
    };

    /// As if the parts were alternatives, the first of no length.
    fn of_all(parts: &[Phrase]) -> Self {
        parts.iter().map(Phrase::measures).fold(Self::NOTHING, |all, part| Self {
            length: 0.0,
            longest: all.longest.max(part.longest),
            shortest: all.shortest.min(part.shortest),
            width: all.width.max(part.width),
            depth: all.depth.max(part.depth + 1),
            is_steady: all.is_steady && part.is_steady,
            is_silent: all.is_silent && part.is_silent,
            is_random: all.is_random || part.is_random,
            is_one_stroke: all.is_one_stroke && part.is_one_stroke,
        })
    }

    fn repeated(self, times: u64) -> Self {
        let (length, longest) = (self.length * times as f64, self.longest * times as f64);
        Self { length, longest, is_one_stroke: self.is_one_stroke && times == 1, ..self }
    }

    /// Whether only its length matters.
    pub fn is_a_pause(&self) -> bool {
        self.is_silent && self.is_steady
    }

    /// Whether it can be played by starting some notes and waiting.
    pub fn is_a_stroke(&self) -> bool {
        self.is_one_stroke && self.is_steady
    }
}

impl Phrase {
    fn new(form: Form, measures: Measures) -> Self {
        let mut hasher = DefaultHasher::new();
        (std::mem::discriminant(&form), measures.length.to_bits()).hash(&mut hasher);
        match &form {
            Form::Sound(tone, _) => tone.hash(&mut hasher),
            Form::Rest => {}
            Form::Sequence { items, each } => (items, each).hash(&mut hasher),
            Form::Repeat(phrase, times) => (phrase, times).hash(&mut hasher),
            Form::Chord(members) | Form::Random(members) => members.hash(&mut hasher),
        }
        Self { node: Arc::new(Node { form, measures, fingerprint: hasher.finish() }), shape: Shape::PLAIN }
    }

    pub(super) fn sound(tone: Tone, beats: f64, place: Place) -> Self {
        Self::new(Form::Sound(tone, place), Measures { is_silent: false, width: 1, ..Self::rest(beats).measures() })
    }

    pub(super) fn rest(beats: f64) -> Self {
        let shortest = if beats > 0.0 { beats } else { f64::INFINITY };
        Self::new(Form::Rest, Measures { length: beats, longest: beats, shortest, ..Measures::NOTHING })
    }

    pub(super) fn sequence(items: Vec<Self>) -> Self {
        let all = Measures::of_all(&items);
        let measures = Measures {
            length: items.iter().map(|item| item.measures().length).sum(),
            longest: items.iter().map(|item| item.measures().longest).sum(),
            is_one_stroke: all.is_one_stroke && items.len() == 1,
            ..all
        };
        Self::new(Form::Sequence { items: items.into(), each: 1 }, measures)
    }

    pub(super) fn chord(members: Vec<Self>) -> Self {
        let measures = Measures {
            length: members.iter().map(|member| member.measures().length).fold(0.0, f64::max),
            width: members.iter().map(|member| member.measures().width.max(1)).fold(0, u64::saturating_add),
            ..Measures::of_all(&members)
        };
        Self::new(Form::Chord(members), measures)
    }

    pub(super) fn random(members: Vec<Self>) -> Self {
        let [first, _, ..] = &members[..] else { return Self::sequence(members) };
        let (all, length) = (Measures::of_all(&members), first.measures().length);
        let are_alike = members.iter().all(|member| (member.measures().length - length).abs() <= 1e-12 * length);
        Self::new(
            Form::Random(members),
            Measures { length, is_steady: all.is_steady && are_alike, is_random: true, ..all },
        )
    }

    pub(super) fn repeated(self, times: u64) -> Self {
        if times == 0 {
            return Self::rest(0.0);
        }
        let measures = self.measures().repeated(times);
        Self::new(Form::Repeat(self, times), Measures { depth: measures.depth + 1, ..measures })
    }

    /// Repeats each of the outermost items.
    pub(super) fn stuttered(self, times: u64) -> Self {
        match &self.node.form {
            Form::Sequence { items, each } if times > 0 => {
                let form = Form::Sequence { items: items.clone(), each: each.saturating_mul(times) };
                Self::new(form, self.node.measures.repeated(times)).shaped(self.shape)
            }
            _ => self.repeated(times),
        }
    }

    pub(super) fn shaped(&self, shape: Shape) -> Self {
        Self { node: self.node.clone(), shape: self.shape.then(shape) }
    }

    /// Its shape has yet to be put on what is inside.
    pub(super) fn form(&self) -> &Form {
        &self.node.form
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    pub(super) fn measures(&self) -> Measures {
        let (own, stretch) = (self.node.measures, self.shape.stretch);
        Measures {
            length: own.length * stretch,
            longest: own.longest * stretch,
            shortest: own.shortest * stretch,
            ..own
        }
    }

    /// The phrases that are directly inside it.
    pub(super) fn inner(&self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        let inner = match self.form() {
            Form::Sound(..) | Form::Rest => &[][..],
            Form::Sequence { items, .. } => items,
            Form::Repeat(phrase, _) => std::slice::from_ref(phrase),
            Form::Chord(members) | Form::Random(members) => members,
        };
        inner.iter().map(|phrase| phrase.shaped(self.shape))
    }

    /// It and all that is inside it, in the order in which they are written, and without repeats.
    pub(super) fn outline(&self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self.clone()];
        std::iter::from_fn(move || pending.pop().inspect(|phrase| pending.extend(phrase.inner().rev())))
    }
}

impl Hash for Phrase {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.node.fingerprint, self.shape).hash(state);
    }
}
