//! How a design gets at the files that a parameter's file names.

use super::Node;
use crate::further::FurtherFile;
use crate::{Kind, Problem, Value};

/// Further files. Each `path` starts from the folder of the file that `param` names. Return the problem from `design`,
/// with the line that names the file: the tool reads the file and designs again, or says there why it cannot.
impl<'r> Node<'r> {
    /// The text of a file.
    pub fn text_file(&self, param: &str, path: &str) -> Result<&'r str, Problem> {
        let file = FurtherFile { param: param.into(), path: path.into(), kind: Kind::TextFile };
        match self.request.values.get(&file.key()) {
            Some(Value::Text(text)) => Ok(text),
            _ => Err(Problem::wanting(file)),
        }
    }

    /// The taps of each channel of an impulse response, at the node's rate.
    pub fn response_file(&self, param: &str, path: &str) -> Result<&'r [Vec<f64>], Problem> {
        let file = FurtherFile { param: param.into(), path: path.into(), kind: Kind::Response };
        match self.request.values.get(&file.key()) {
            Some(Value::Response(channels)) => Ok(channels),
            _ => Err(Problem::wanting(file)),
        }
    }
}
