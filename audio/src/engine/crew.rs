//! The threads that share the rendering of a block.
//!
//! A job is handed over whole and comes back whole, and its result does not depend on who ran it. The audio thread
//! takes on whatever no helper has begun, so it never waits for one that is asleep.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, Thread};

use crossbeam_queue::ArrayQueue;

use super::denormals::FlushDenormals;
use super::mix::Mix;
use crate::input::Captured;

/// Jobs that can wait for one thread. The audio thread runs any more itself.
const QUEUE: usize = 1024;

/// How often a thread looks for work before it gives up the processor: for about a tenth of a millisecond.
const PATIENCE: u32 = 4096;

/// What a thread needs to render.
pub(super) struct Bench {
    pub mix: Mix,
    pub input: Captured,
}

pub(super) trait Job: Any + Send {
    /// Renders the block that begins at `start`.
    fn run(&mut self, start: u64, bench: &mut Bench);
}

struct Parcel {
    place: usize,
    start: u64,
    job: Box<dyn Job>,
}

struct Board {
    /// By thread, the audio thread's first. A job tends to stay with one thread, and so in its cache.
    to_do: Vec<ArrayQueue<Parcel>>,
    done: ArrayQueue<Parcel>,
    is_closed: AtomicBool,
}

pub(super) struct Crew {
    /// The audio thread's.
    pub bench: Box<Bench>,
    board: Arc<Board>,
    helpers: Vec<Thread>,
}

impl Crew {
    /// It makes do with fewer threads if the system gives no more.
    pub fn new(threads: usize, input: &Captured) -> Self {
        let bench = || Box::new(Bench { mix: Mix::SILENT, input: input.clone() });
        let to_do = (0..threads).map(|_| ArrayQueue::new(QUEUE)).collect();
        let board = Arc::new(Board { to_do, done: ArrayQueue::new(threads * QUEUE), is_closed: false.into() });
        let start = |number| {
            let (board, mut bench) = (board.clone(), bench());
            let thread = thread::Builder::new().name("renderer".into()).spawn(move || board.help(number, &mut bench));
            Some(thread.ok()?.thread().clone())
        };
        Self { helpers: (1..threads).map_while(start).collect(), bench: bench(), board }
    }

    /// Runs the jobs at the `chosen` places that are `wanted`.
    pub fn run<J: Job>(
        &mut self,
        places: &mut [Option<Box<J>>],
        chosen: impl Iterator<Item = usize> + Clone,
        wanted: impl Fn(&J) -> bool,
        start: u64,
    ) {
        let is_wanted = |place: &usize| places[*place].as_deref().is_some_and(&wanted);
        let is_shared = !self.helpers.is_empty() && chosen.clone().filter(is_wanted).nth(1).is_some();
        let (mut away, threads) = (0, self.helpers.len() + 1);
        for place in chosen {
            let queue = &self.board.to_do[(away + 1) % threads];
            if is_shared
                && away < threads * QUEUE
                && let Some(job) = places[place].take_if(|job| wanted(job))
            {
                assert!(queue.push(Parcel { place, start, job }).is_ok(), "each queue gets an equal share");
                away += 1;
            } else if let Some(job) = places[place].as_mut().filter(|job| wanted(job)) {
                job.run(start, &mut self.bench);
            }
        }
        if away > 0 {
            self.helpers.iter().for_each(Thread::unpark);
        }
        for _ in 0..away {
            let Parcel { place, job, .. } = self.next_done();
            places[place] = (job as Box<dyn Any>).downcast().ok();
        }
    }

    fn next_done(&mut self) -> Parcel {
        if let Some(parcel) = self.board.work(0, &mut self.bench) {
            return parcel;
        }
        for tries in 0u32.. {
            if let Some(parcel) = self.board.done.pop() {
                return parcel;
            }
            if self.board.is_closed.load(Relaxed) {
                break;
            }
            if tries < PATIENCE { std::hint::spin_loop() } else { thread::yield_now() }
        }
        panic!("a thread that renders has failed")
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.board.is_closed.store(true, Relaxed);
        self.helpers.iter().for_each(Thread::unpark);
    }
}

impl Board {
    /// Runs one of this thread's own jobs, or else another's.
    fn work(&self, thread: usize, bench: &mut Bench) -> Option<Parcel> {
        let (others, own) = self.to_do.split_at(thread);
        let mut parcel = own.iter().chain(others).find_map(ArrayQueue::pop)?;
        parcel.job.run(parcel.start, bench);
        Some(parcel)
    }

    fn help(&self, thread: usize, bench: &mut Bench) {
        let (_flush, _notice, mut tries) = (FlushDenormals::begin(), CloseOnExit(self), 0);
        while !self.is_closed.load(Relaxed) {
            if let Some(parcel) = self.work(thread, bench) {
                assert!(self.done.push(parcel).is_ok(), "there is room for every job");
                tries = 0;
            } else if tries < PATIENCE {
                std::hint::spin_loop();
                tries += 1;
            } else {
                thread::park();
                tries = 0;
            }
        }
    }
}

/// Keeps the audio thread from waiting for ever for a helper that has panicked.
struct CloseOnExit<'a>(&'a Board);

impl Drop for CloseOnExit<'_> {
    fn drop(&mut self) {
        self.0.is_closed.store(true, Relaxed);
    }
}
