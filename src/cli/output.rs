//! Where results go. A regular file is replaced in one step, and only by complete output.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Answer;
use super::compress::{Encoder, Sink, encoder};
use super::load::is_stdio;
use crate::Error;

pub(super) struct Output {
    name: String,
    writer: BufWriter<Box<dyn Encoder>>,
    draft: Option<Draft>,
}

impl Output {
    pub fn open(path: Option<&Path>) -> Result<Self, Error> {
        let path = path.filter(|path| !is_stdio(path));
        let name = path.map_or("<stdout>".to_owned(), |path| path.display().to_string());
        let (writer, draft) = open(path)
            .and_then(|(sink, draft)| Ok((encoder(path, sink)?, draft)))
            .map_err(|error| Error::io(&name, error))?;
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, writer), draft })
    }

    /// Prints a report. The answer stands even if nobody reads to its end.
    pub fn report(path: Option<&Path>, text: &str, answer: Answer) -> Result<Answer, Error> {
        let mut output = Self::open(path)?;
        match output.write(|out| out.write_all(text.as_bytes())) {
            Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
                Ok(answer)
            }
            written => written.and_then(|()| output.finish()).map(|()| answer),
        }
    }

    /// Runs `write` and flushes.
    pub fn write(&mut self, write: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Error> {
        let written = write(&mut self.writer).and_then(|()| self.writer.flush());
        written.map_err(|error| Error::io(&self.name, error))
    }

    /// Puts the file in place. Dropping the output instead leaves no trace of it.
    pub fn finish(self) -> Result<(), Error> {
        let closed = self.writer.into_inner().map_err(io::Error::from).and_then(Encoder::close);
        closed
            .and_then(|()| self.draft.map_or(Ok(()), Draft::publish))
            .map_err(|error| Error::io(&self.name, error))
    }
}

fn open(path: Option<&Path>) -> io::Result<(Box<Sink>, Option<Draft>)> {
    let Some(path) = path else { return Ok((unbuffered_stdout(), None)) };
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        existing => existing.ok(),
    };
    if let Some(existing) = &existing {
        // This refuses a directory or a file that we may not write, and truncates nothing.
        let file = File::options().append(true).open(path)?;
        // A device or a pipe cannot be replaced, and what `/dev/stdout` leads to should not be.
        if !existing.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stdout") {
            return Ok((Box::new(file), None));
        }
    }
    let draft = Draft::create(follow_links(path))?;
    if let Some(existing) = existing {
        draft.file.set_permissions(existing.permissions())?;
    }
    Ok((Box::new(draft.file.try_clone()?), Some(draft)))
}

/// Rust's stdout would split each block at its last line end, and write twice.
fn unbuffered_stdout() -> Box<Sink> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(File::from(descriptor));
    }
    Box::new(io::stdout())
}

/// Unlike `canonicalize`, this follows a link to a file that is not there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    while let Ok(target) = fs::read_link(&path) {
        path = directory_of(&path).join(target);
    }
    path
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file being written beside its target. On Linux it has no name until it is complete, so not
/// even a kill leaves anything behind.
struct Draft {
    file: File,
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<Self> {
        let directory = directory_of(&target);
        if let Ok(file) = unnamed::create(directory) {
            return Ok(Self { file, name: None, target });
        }
        let create = |path: &Path| File::create_new(path);
        let (file, name) = Self::names().make_in(directory, create)?.into_parts();
        Ok(Self { file, name: Some(name), target })
    }

    fn names() -> tempfile::Builder<'static, 'static> {
        let mut names = tempfile::Builder::new();
        names.prefix(".entail-");
        names
    }

    fn publish(self) -> io::Result<()> {
        let link = |path: &Path| unnamed::link(&self.file, path);
        let name = match self.name {
            Some(name) => name,
            None => Self::names().make_in(directory_of(&self.target), link)?.into_temp_path(),
        };
        Ok(name.persist(&self.target)?)
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, fs, io};

    pub fn create(directory: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666))?);
        // Without `/proc` the file could never be given a name.
        fs::metadata(proc_path(&file))?;
        Ok(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, proc_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn proc_path(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
