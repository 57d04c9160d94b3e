//! What a call keeps of the other process that has asked for it, or answered it.

use std::cell::RefCell;
use std::rc::Rc;

use dacapo_core::Answer;
use dacapo_post::{Delivery, Request};

use super::Call;
use crate::data::{Val, list, string};
use crate::parcel::unpack;

/// It goes with the call, and with the rest of it if that waits.
pub(crate) type Visit = Rc<RefCell<Request>>;

impl Call {
    /// It is about to run, and so has the tuple that it has taken. Gives its visit.
    #[inline]
    pub(crate) fn arrive(&mut self) -> Option<Visit> {
        let extras = self.extras.as_mut()?;
        extras.delivery.take().into_iter().for_each(Delivery::keep);
        extras.visit.clone()
    }

    pub(crate) fn visit(&self) -> Option<Visit> {
        self.extras.as_ref()?.visit.clone()
    }

    /// Gives a call that waits a list of the replies, or the tuple, or `#f`, or the message of an error.
    pub fn take_answer(&mut self, answer: Answer) {
        self.args = vec![match answer {
            Answer::Replies(replies) => list(replies.iter().map(unpack)),
            Answer::NoTuple => Val::BoolV(false),
            Answer::Failure(cause) => string(cause),
            Answer::Tuple(delivery) => unpack(self.extras.get_or_insert_default().delivery.insert(delivery).tuple()),
        }];
    }
}
