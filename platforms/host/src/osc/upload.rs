//! Collects a node's new responses, which come a packet at a time.

use super::MAX_UPLOAD_TAPS;
use super::target::{Rejection, Target};

pub struct Upload {
    pub session: i64,
    node: String,
    lengths: Vec<usize>,
    taps: Vec<f32>,
}

impl Upload {
    pub fn begin(session: i64, node: String, lengths: Vec<usize>) -> Result<Self, Rejection> {
        let upload = Self { session, node, lengths, taps: Vec::new() };
        if upload.lengths.contains(&0) || !(1..=MAX_UPLOAD_TAPS).contains(&upload.length()) {
            return Err(Rejection::Because(format!(
                "a node's responses must have from 1 to {MAX_UPLOAD_TAPS} taps in all"
            )));
        }
        Ok(upload)
    }

    fn length(&self) -> usize {
        self.lengths.iter().fold(0, |sum, &length| length.saturating_add(sum))
    }

    pub fn add(&mut self, offset: usize, taps: &[f32]) -> Result<(), Rejection> {
        if offset != self.taps.len() || offset + taps.len() > self.length() || !taps.iter().all(|tap| tap.is_finite()) {
            return Err(Rejection::Because("taps must be finite, in order, and no more than were announced".into()));
        }
        self.taps.extend(taps);
        Ok(())
    }

    pub fn deliver(&self, target: &mut impl Target) -> Result<(), Rejection> {
        let mut rest = &self.taps[..];
        let responses: Option<Vec<_>> = self.lengths.iter().map(|&length| rest.split_off(..length)).collect();
        target
            .replace_responses(&self.node, &responses.ok_or(Rejection::Because("some of the taps are missing".into()))?)
    }
}
