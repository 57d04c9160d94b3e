//! Takes the pages' evaluations and stops to the run, in order. A program is checked on its way, which may take a
//! moment, so this is not the hub's work.

use std::sync::mpsc::{self, Sender};
use std::thread;

use dacapo_host::internal::Remote;
use dacapo_lang::{Diagnostic, Message, Outcome, Program};
use serde_json::json;

use super::page::Page;

enum Order {
    /// With whom to reply to, and the number of the request.
    Evaluate(Program, Page, u64),
    Stop(Option<String>),
}

pub struct Evaluator {
    orders: Sender<Order>,
}

impl Evaluator {
    pub fn start(remote: Remote) -> Self {
        let (orders, waiting) = mpsc::channel();
        thread::spawn(move || waiting.iter().for_each(|order| give(order, &remote)));
        Self { orders }
    }

    /// The page has its reply when the program has run, or has begun to wait.
    pub fn evaluate(&self, program: Program, page: Page, request: u64) {
        let _ = self.orders.send(Order::Evaluate(program, page, request));
    }

    /// Without a name, everything.
    pub fn stop(&self, name: Option<String>) {
        let _ = self.orders.send(Order::Stop(name));
    }
}

fn give(order: Order, remote: &Remote) {
    match order {
        Order::Stop(None) => _ = remote.stop_all(),
        Order::Stop(Some(name)) => {
            remote.stop(name).err().into_iter().for_each(|error| remote.tell(Diagnostic::note(error.message())));
        }
        Order::Evaluate(program, page, request) => {
            // The badges show the names of parts.
            let gives_names = program.notation.notation().is_some_and(|it| it.answers_with_part_names());
            let is_quiet = program.file.is_some() || gives_names;
            let mut replies = if is_quiet { remote.evaluate(program) } else { remote.enter(program) };
            let outcome = |message| match message {
                Message::Evaluated { outcome, .. } => Some(json!({"ok": outcome != Outcome::Failed})),
                _ => None,
            };
            let reply = move || page.reply(request, replies.find_map(outcome).ok_or("the run has ended".into()));
            let _ = thread::Builder::new().name("evaluation".into()).spawn(reply);
        }
    }
}
