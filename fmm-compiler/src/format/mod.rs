//! Recognises a file's format by its content, and hands it to that format's reader.
//!
//! Every scheme is proved after it is read, so the readers can afford to be lenient.

mod bini;
pub(crate) mod commutative;
mod decode;
mod detect;
mod exp;
mod expression;
mod flat_text;
mod formulas;
mod json;
mod maple;
mod mathematica;
mod parameters;
mod plinopt;
mod refusal;
mod table;
mod text;
mod triads;
mod typography;
mod uvw;

pub(crate) use parameters::Parameters;
pub(crate) use plinopt::Folder;

use crate::{Error, ErrorKind, Result, Scheme, limits};
use detect::Format;

/// What a file holds.
pub(crate) struct Contents {
    pub scheme: Scheme,
    pub comments: Vec<String>,
    pub has_later_comments: bool,
    /// For a set of three files, the name that they share.
    pub set_name: Option<String>,
}

/// Reads a file's bytes. A format that has three files finds the other two in `folder`.
pub(crate) fn read(
    bytes: &[u8],
    folder: Option<&mut dyn Folder>,
    parameters: &mut Parameters<'_>,
) -> Result<Contents> {
    let document = Document::new(bytes)?;
    let text = &document.body;
    let scheme = match document.format {
        Format::Bini => bini::read(text),
        Format::Exp => exp::read(text),
        Format::FlatText => flat_text::read(text),
        Format::Formulas => formulas::read(text, parameters),
        Format::Json => json::read(text),
        Format::Maple => maple::read(text),
        Format::Mathematica => mathematica::read(text),
        Format::Slp | Format::Sms => return plinopt::read(document, folder),
        Format::Uvw => uvw::read(text),
    };
    Ok(Contents {
        scheme: scheme.map_err(|error| refusal::blame_rounding(error, text))?,
        has_later_comments: document.format == Format::Formulas && text::has_comments(text),
        comments: document.head,
        set_name: None,
    })
}

/// A decoded file of a known format.
struct Document {
    format: Format,
    /// The titles and comments that come before the data.
    head: Vec<String>,
    /// The text in plain characters, with the lines of the head left empty.
    body: String,
}

impl Document {
    fn new(bytes: &[u8]) -> Result<Self> {
        let original = decode::decode(bytes)?;
        let mut body = typography::plain(&original);
        limits::check_words(&body)?;
        let (format, first) = detect::detect(&body).ok_or_else(|| unknown_format(&body))?;
        if first - 1 > limits::HEAD_LINES {
            let limit = limits::HEAD_LINES;
            let message = format!("the comments are past the limit of {limit} lines");
            return Err(limits::exceeded(message).at((first, 1)));
        }
        let head = original.lines().take(first - 1).map(text::printable);
        let head = head.filter(|line| !line.trim().is_empty() && !text::is_fence(line));
        let unmarked = |line: String| text::comment(&line).unwrap_or(&line).trim().to_owned();
        let head_bytes = body.split_inclusive('\n').take(first - 1).map(str::len);
        body.replace_range(..head_bytes.sum::<usize>(), &"\n".repeat(first - 1));
        Ok(Self {
            format,
            head: head.map(unmarked).collect(),
            body,
        })
    }
}

fn unknown_format(text: &str) -> Error {
    let Some((number, line)) = text::lines(text).next() else {
        return syntax("the file is empty, or has only comments");
    };
    let message = format!(
        "{} begins no known format: expected formulas such as `m1 = a11 * b11`, or a JSON, exp, \
         Maple, Mathematica, sms, slp, uvw, Bini or flat text scheme",
        text::quoted(line.trim())
    );
    syntax(message).at((number, 1))
}

fn syntax(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

fn unsupported(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Unsupported, message)
}
