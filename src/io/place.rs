//! Counts lines and columns through text that comes in pieces.

use memchr::memchr2_iter;

use crate::SyntaxError;
use crate::error::Location;

/// Lines and characters before a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub line: u64,
    pub column: u64,
    /// An LF that comes next ends no further line.
    after_cr: bool,
}

impl Place {
    pub fn new(line: u64, column: u64) -> Self {
        Self { line, column, after_cr: false }
    }

    #[must_use]
    pub fn after(mut self, text: &[u8]) -> Self {
        let mut line_start = 0;
        for end in memchr2_iter(b'\n', b'\r', text) {
            let is_half_of_crlf = self.after_cr && end == line_start && text[end] == b'\n';
            self.line += u64::from(!is_half_of_crlf);
            (self.column, self.after_cr, line_start) = (0, text[end] == b'\r', end + 1);
        }
        let last_line = &text[line_start..];
        self.after_cr &= last_line.is_empty();
        self.column += last_line.iter().filter(|&byte| byte & 0xc0 != 0x80).count() as u64;
        self
    }

    /// Where some text ends that starts here, given where it would if it started the document.
    #[must_use]
    pub fn plus(self, text: Self) -> Self {
        let column = if text.line == 0 { self.column } else { 0 } + text.column;
        Self { line: self.line + text.line, column, after_cr: text.after_cr }
    }

    /// Where the first word of `text` is, if `text` starts here.
    #[must_use]
    pub fn after_spaces_of(self, text: &str) -> Self {
        self.after(&text.as_bytes()[..text.len() - text.trim_ascii_start().len()])
    }

    pub fn location(self, document: &str) -> Location {
        Location::new(document, self.line + 1, self.column + 1)
    }

    pub fn error(self, document: &str, message: impl Into<String>) -> SyntaxError {
        self.location(document).error(message)
    }
}
