//! The controllers that have said hello, and how far each has counted.

use std::collections::VecDeque;

use super::envelope;
use super::message::Reply;

/// Beyond this, the session that has been idle longest is forgotten.
const MAX_SESSIONS: usize = 64;
/// The session of `/hello`, and of unsigned messages.
pub const NO_SESSION: i64 = 0;

/// What tells one signed request from every other.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    pub session: i64,
    pub counter: i64,
}

pub enum Freshness {
    New,
    /// The last request again, so its answer was lost or is yet to come. Nothing is done twice.
    Repeated(Option<Reply>),
    /// An earlier request, or one of an unknown session.
    Stale,
}

/// Each session's last request, with its answer once it has one. The longest idle is first.
#[derive(Default)]
pub struct Sessions(VecDeque<(Stamp, Option<Reply>)>);

impl Sessions {
    pub fn open(&mut self) -> Option<i64> {
        let session = envelope::random().ok()?;
        if self.0.len() == MAX_SESSIONS {
            self.0.pop_front();
        }
        self.0.push_back((Stamp { session, counter: 0 }, None));
        Some(session)
    }

    /// Judges a request whose signature is right, and remembers it if it is new.
    pub fn admit(&mut self, stamp: Stamp) -> Freshness {
        if stamp.session == NO_SESSION {
            return Freshness::New;
        }
        let index = self.0.iter().position(|(last, _)| last.session == stamp.session && last.counter <= stamp.counter);
        let Some((last, reply)) = index.and_then(|index| self.0.remove(index)) else { return Freshness::Stale };
        if last == stamp {
            self.0.push_back((last, reply.clone()));
            return Freshness::Repeated(reply);
        }
        self.0.push_back((stamp, None));
        Freshness::New
    }

    /// Keeps an answer, in case it is lost.
    pub fn note(&mut self, stamp: Stamp, reply: &Reply) {
        if let Some((_, kept)) = self.0.iter_mut().find(|(last, _)| *last == stamp) {
            *kept = Some(reply.clone());
        }
    }
}
