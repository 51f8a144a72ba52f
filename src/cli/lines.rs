//! Stdin as lines, with word of when it pauses.

use std::io::{self, Read};

use memchr::memchr2;

pub(super) enum Input<'a> {
    Line(&'a [u8]),
    /// The next line has not arrived. The next call will wait for it.
    Pause,
    End,
}

#[derive(Default)]
pub(super) struct Lines {
    buffer: Vec<u8>,
    /// `buffer[start..end]` is unread, and holds no line end before `searched`.
    start: usize,
    searched: usize,
    end: usize,
    /// The last line ended with CR, so an LF that follows belongs to it.
    after_cr: bool,
    last_read: usize,
    has_paused: bool,
    has_ended: bool,
}

impl Lines {
    /// More than stdin's own buffer, so that reads bypass that and `is_ready` sees all there is.
    const READ: usize = 1 << 16;

    pub fn next(&mut self) -> io::Result<Input<'_>> {
        loop {
            if let Some(found) = memchr2(b'\n', b'\r', &self.buffer[self.searched..self.end]) {
                let line = self.start..self.searched + found;
                let is_cr = self.buffer[line.end] == b'\r';
                (self.start, self.searched) = (line.end + 1, line.end + 1);
                if std::mem::replace(&mut self.after_cr, is_cr) && !is_cr && line.is_empty() {
                    continue;
                }
                return Ok(Input::Line(&self.buffer[line]));
            }
            self.searched = self.end;
            if self.has_ended {
                let line = &self.buffer[std::mem::replace(&mut self.start, self.end)..self.end];
                return Ok(if line.is_empty() { Input::End } else { Input::Line(line) });
            }
            // A writer that sends whole blocks is in mid-flood, and worth a moment's wait.
            let is_flood = self.last_read >= 4096;
            if !self.has_paused && !is_ready(is_flood) {
                self.has_paused = true;
                return Ok(Input::Pause);
            }
            self.read()?;
        }
    }

    fn read(&mut self) -> io::Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= std::mem::take(&mut self.start);
        self.searched = self.end;
        self.buffer.resize(self.buffer.len().max(self.end + Self::READ), 0);
        match io::stdin().read(&mut self.buffer[self.end..]) {
            Ok(read) => {
                self.end += read;
                (self.last_read, self.has_ended, self.has_paused) = (read, read == 0, false);
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error),
        }
    }
}

#[cfg(unix)]
fn is_ready(wait: bool) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let timeout = Timespec { tv_sec: 0, tv_nsec: if wait { 2_000_000 } else { 0 } };
    poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], Some(&timeout))
        .is_ok_and(|ready| ready > 0)
}

/// Without `poll`, any read might block.
#[cfg(not(unix))]
fn is_ready(_: bool) -> bool {
    false
}
