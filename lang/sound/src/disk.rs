//! Answers from the disk, remembered. While music plays they are fetched by another thread, and nobody waits for them.

use std::hash::Hash;
use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

/// Paths that a program makes up as it goes are not all remembered.
const MOST_ANSWERS: usize = 4096;

/// After this long, an answer that may be out of date is better than none.
const PATIENCE: Duration = Duration::from_millis(15);

/// The disk has been asked, and has not answered yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pending;

/// Whether an answer is worth using when it may be out of date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Worth {
    /// It says that something is missing, which may have been added since.
    Nothing,
    /// Only if the disk is slow.
    Some,
    All,
}

/// Where an answer is, or will be.
pub(crate) type Promise<V> = Arc<OnceLock<V>>;

pub(crate) struct Answers<K, V> {
    /// Whether the caller must not touch the disk.
    pub is_live: bool,
    known: FxHashMap<K, Answer<V>>,
    reader: Reader<K, V>,
}

struct Answer<V> {
    latest: Option<Promise<V>>,
    /// With when it was asked for.
    coming: Option<(Promise<V>, Instant)>,
    state: State,
    is_in_use: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    /// It still counts, but if something is missing the disk is asked again.
    Old,
    OutOfDate,
}

struct Reader<K, V> {
    read: Arc<dyn Fn(&K) -> V + Send + Sync>,
    /// To its thread, which ends when this is dropped.
    questions: Option<mpsc::Sender<(K, Promise<V>)>>,
}

impl<K: Clone + Eq + Hash + Send + 'static, V: Send + Sync + 'static> Answers<K, V> {
    pub fn new(read: impl Fn(&K) -> V + Send + Sync + 'static) -> Self {
        Self { is_live: false, known: FxHashMap::default(), reader: Reader { read: Arc::new(read), questions: None } }
    }

    /// Never pending unless it is live.
    pub fn get(&mut self, key: &K, worth: impl FnOnce(&V) -> Worth) -> Result<&V, Pending> {
        if self.known.len() >= MOST_ANSWERS && !self.known.contains_key(key) {
            self.known.clear();
        }
        let new = || Answer { latest: None, coming: None, state: State::OutOfDate, is_in_use: true };
        let answer = self.known.entry(key.clone()).or_insert_with(new);
        answer.is_in_use = true;
        answer.take_what_has_come();
        let worth = answer.value().map_or(Worth::Nothing, worth);
        if answer.state == State::OutOfDate || (answer.state == State::Old && worth == Worth::Nothing) {
            if !self.is_live {
                answer.coming = Some((Arc::new((self.reader.read)(key).into()), Instant::now()));
                answer.take_what_has_come();
            } else if answer.coming.is_none() {
                answer.coming = Some(self.reader.ask(key));
            }
        }
        let is_slow = || answer.coming.as_ref().is_some_and(|(_, asked)| asked.elapsed() > PATIENCE);
        let will_do = answer.state != State::OutOfDate || worth == Worth::All || (worth == Worth::Some && is_slow());
        answer.value().filter(|_| will_do).ok_or(Pending)
    }

    /// The newest answer that [`get`](Self::get) has asked for.
    pub fn promise(&self, key: &K) -> Option<Promise<V>> {
        let answer = self.known.get(key)?;
        answer.coming.as_ref().map(|(promise, _)| promise).or(answer.latest.as_ref()).cloned()
    }

    /// Takes every answer to be out of date. Live, those in use are asked for at once, to be there when next needed.
    pub fn look_afresh(&mut self) {
        for (key, answer) in &mut self.known {
            answer.take_what_has_come();
            let is_wanted = std::mem::take(&mut answer.is_in_use) && self.is_live;
            (answer.state, answer.coming) = (State::OutOfDate, is_wanted.then(|| self.reader.ask(key)));
        }
    }

    /// Has the disk asked again for what was missing. Until it answers, that stays missing.
    pub fn look_again(&mut self) {
        self.known.values_mut().filter(|it| it.state == State::Fresh).for_each(|answer| answer.state = State::Old);
    }
}

impl<V> Answer<V> {
    fn value(&self) -> Option<&V> {
        self.latest.as_ref()?.get()
    }

    fn take_what_has_come(&mut self) {
        if let Some((promise, _)) = self.coming.take_if(|(promise, _)| promise.get().is_some()) {
            (self.latest, self.state) = (Some(promise), State::Fresh);
        }
    }
}

impl<K: Clone + Send + 'static, V: Send + Sync + 'static> Reader<K, V> {
    fn ask(&mut self, key: &K) -> (Promise<V>, Instant) {
        let (promise, read) = (Promise::default(), &self.read);
        let questions = self.questions.get_or_insert_with(|| {
            let ((sender, receiver), read) = (mpsc::channel::<(K, Promise<V>)>(), read.clone());
            // A question that a later one has replaced is passed over.
            let awaited = receiver.into_iter().filter(|(_, promise)| Arc::strong_count(promise) > 1);
            let answer = move || awaited.for_each(|(key, promise)| _ = promise.set(read(&key)));
            _ = std::thread::Builder::new().name("disk".into()).spawn(answer);
            sender
        });
        // The system had no thread to spare.
        if questions.send((key.clone(), promise.clone())).is_err() {
            _ = promise.set(read(key));
        }
        (promise, Instant::now())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    /// Its disk answers with what the test sends, and not before.
    fn slow_answers() -> (Answers<(), Option<u32>>, mpsc::Sender<Option<u32>>) {
        let (sender, receiver) = mpsc::channel();
        let receiver = Mutex::new(receiver);
        let mut answers = Answers::new(move |_| receiver.lock().unwrap().recv().ok()?);
        answers.is_live = true;
        (answers, sender)
    }

    fn get(answers: &mut Answers<(), Option<u32>>) -> Result<Option<u32>, Pending> {
        answers.get(&(), |found| if found.is_some() { Worth::All } else { Worth::Nothing }).copied()
    }

    fn answer(answers: &mut Answers<(), Option<u32>>, disk: &mpsc::Sender<Option<u32>>, value: Option<u32>) {
        disk.send(value).unwrap();
        answers.promise(&()).unwrap().wait();
        assert_eq!(get(answers), Ok(value));
    }

    #[test]
    fn what_was_found_is_used_while_the_disk_is_stalled() {
        let (mut answers, disk) = slow_answers();
        assert_eq!(get(&mut answers), Err(Pending));
        answer(&mut answers, &disk, Some(1));
        answers.look_afresh();
        assert_eq!(get(&mut answers), Ok(Some(1)));
        answer(&mut answers, &disk, Some(2));
    }

    #[test]
    fn what_was_missing_is_looked_for_again() {
        let (mut answers, disk) = slow_answers();
        assert_eq!(get(&mut answers), Err(Pending));
        answer(&mut answers, &disk, None);
        answers.look_afresh();
        assert_eq!(get(&mut answers), Err(Pending), "new code may name a new file");
        answer(&mut answers, &disk, None);
        answers.look_again();
        assert_eq!(get(&mut answers), Ok(None));
        answer(&mut answers, &disk, Some(3));
    }
}
