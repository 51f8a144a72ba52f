//! The asserted data on disk: a log of additions and removals in redb, rewritten when much of it
//! is dead. `docs/store.md` describes the format.

mod block;
mod folder;

use std::io;
use std::path::Path;

use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition, WriteTransaction};

use crate::Error;
use crate::io::EditLog;
use crate::term::{Dictionary, IdQuad};
use block::Block;
use folder::Folder;

const HEAD: TableDefinition<&str, &str> = TableDefinition::new("head");
const LOG: TableDefinition<u64, &[u8]> = TableDefinition::new("log");

/// What a commit leaves behind besides its quads.
#[derive(Clone, Default)]
pub(crate) struct Head {
    /// 0 until the first commit.
    pub version: u64,
    pub settings: String,
}

/// Quads that change, and what is needed to spell them.
pub(crate) struct Quads<'a> {
    pub removed: &'a [IdQuad],
    pub added: &'a [IdQuad],
    pub dictionary: &'a Dictionary,
    pub threads: usize,
}

pub(crate) struct Store {
    /// Nothing after a failed write, until it can be opened again.
    database: Option<Database>,
    folder: Folder,
    head: Head,
    /// The key after that of the last acknowledged block.
    end: u64,
    size: Size,
    /// After a rewrite that failed, the cost at which to try the next.
    retry_at: u64,
}

/// In bytes of text.
#[derive(Clone, Copy, Default)]
struct Size {
    live: u64,
    replay_cost: u64,
}

impl Size {
    fn with(mut self, adds: bool, text_bytes: u64) -> Self {
        const COST_OF_A_BLOCK: u64 = 4096;
        self.live =
            if adds { self.live + text_bytes } else { self.live.saturating_sub(text_bytes) };
        self.replay_cost += text_bytes + COST_OF_A_BLOCK;
        self
    }
}

impl Store {
    /// Creates the store if there is none.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let folder = Folder::open(path)?;
        let database = folder.database().map_err(|error| folder.error(error))?;
        let (head, end) = read_head(&database).map_err(|error| folder.error(error))?;
        Ok(Self { database: Some(database), folder, head, end, size: Size::default(), retry_at: 0 })
    }

    pub fn head(&self) -> &Head {
        &self.head
    }

    /// The edits that give the stored data. Call this once, before any write.
    pub fn replay(&mut self, dictionary: &Dictionary, threads: usize) -> Result<EditLog, Error> {
        let read = |database: &Database| -> Result<Vec<Vec<u8>>, redb::Error> {
            let log = database.begin_read()?.open_table(LOG)?;
            log.iter()?.map(|entry| Ok(entry?.1.value().to_vec())).collect()
        };
        let stored = self.database.as_ref().map_or(Ok(Vec::new()), read);
        let stored = stored.map_err(|error| self.folder.error(error))?;
        let mut edits = EditLog::default();
        for (block, quads) in block::decode(&stored, dictionary, threads, self.folder.name())? {
            self.size = self.size.with(block.adds, block.text_bytes);
            edits.push_run(quads, block.adds);
        }
        Ok(edits)
    }

    /// Returns once the commit is on disk. After an error, the store holds what it held before.
    pub fn append(&mut self, head: Head, quads: &Quads<'_>) -> Result<(), Error> {
        let blocks = block::encode(quads).map_err(|error| self.folder.error(error.into()))?;
        let (start, is_same) = (self.end, head.settings == self.head.settings);
        self.write(|transaction| {
            write_head(transaction, head.version, (!is_same).then_some(&head.settings))?;
            write_blocks(transaction, start, &blocks)
        })?;
        self.note(head, self.size, &blocks);
        Ok(())
    }

    pub fn needs_rewrite(&self) -> bool {
        const SLACK: u64 = 1 << 20;
        self.size.replay_cost > (self.size.live + self.size.live / 2 + SLACK).max(self.retry_at)
    }

    /// Replaces the log by `quads`, which must be all the data.
    ///
    /// Whether or not a failed rewrite has reached the disk, the store is whole.
    pub fn rewrite(&mut self, quads: &Quads<'_>) -> Result<(), Error> {
        self.retry_at = self.size.replay_cost + self.size.replay_cost / 4;
        let blocks = block::encode(quads).map_err(|error| self.folder.error(error.into()))?;
        // Whatever becomes of the write, these keys count as acknowledged.
        let start = self.end;
        self.end += blocks.len() as u64;
        self.write(|transaction| {
            transaction.delete_table(LOG)?;
            write_blocks(transaction, start, &blocks)
        })?;
        (self.end, self.retry_at) = (start, 0);
        self.note(self.head.clone(), Size::default(), &blocks);
        Ok(())
    }

    fn note(&mut self, head: Head, size: Size, blocks: &[(Block, Vec<u8>)]) {
        self.head = head;
        self.end += blocks.len() as u64;
        self.size = blocks.iter().fold(size, |size, (it, _)| size.with(it.adds, it.text_bytes));
    }

    fn write(
        &mut self,
        fill: impl FnOnce(&WriteTransaction) -> Result<(), redb::Error>,
    ) -> Result<(), Error> {
        let written = self.database.take().map_or_else(|| self.reopen(), Ok).and_then(|database| {
            transact(&database, fill)?;
            Ok(database)
        });
        let (database, outcome) = match written {
            Ok(database) => (Some(database), Ok(())),
            Err(error) => (self.reopen().ok(), Err(self.folder.error(error))),
        };
        self.database = database;
        outcome
    }

    /// redb must be opened again after a failed commit, which may have reached the disk all the same.
    fn reopen(&self) -> Result<Database, redb::Error> {
        let database = self.folder.database()?;
        let (head, end) = read_head(&database)?;
        if end > self.end
            || head.version != self.head.version
            || head.settings != self.head.settings
        {
            transact(&database, |transaction| {
                write_head(transaction, self.head.version, Some(&self.head.settings))?;
                Ok(transaction.open_table(LOG)?.retain_in(self.end.., |_, _| false)?)
            })?;
        }
        Ok(database)
    }
}

fn transact(
    database: &Database,
    fill: impl FnOnce(&WriteTransaction) -> Result<(), redb::Error>,
) -> Result<(), redb::Error> {
    let transaction = database.begin_write()?;
    fill(&transaction)?;
    Ok(transaction.commit()?)
}

fn read_head(database: &Database) -> Result<(Head, u64), redb::Error> {
    let transaction = database.begin_read()?;
    let table = transaction.open_table(HEAD)?;
    let text =
        |key: &str| table.get(key).map(|it| it.map(|it| it.value().to_owned()).unwrap_or_default());
    let version = text("version")?.parse().map_err(io::Error::other)?;
    let end = transaction.open_table(LOG)?.last()?.map_or(0, |(key, _)| key.value() + 1);
    Ok((Head { version, settings: text("settings")? }, end))
}

fn write_head(
    transaction: &WriteTransaction,
    version: u64,
    settings: Option<&String>,
) -> Result<(), redb::Error> {
    let mut table = transaction.open_table(HEAD)?;
    table.insert("version", version.to_string().as_str())?;
    if let Some(settings) = settings {
        table.insert("settings", settings.as_str())?;
    }
    Ok(())
}

fn write_blocks(
    transaction: &WriteTransaction,
    start: u64,
    blocks: &[(Block, Vec<u8>)],
) -> Result<(), redb::Error> {
    let mut log = transaction.open_table(LOG)?;
    for (key, (_, bytes)) in (start..).zip(blocks) {
        log.insert(key, bytes.as_slice())?;
    }
    Ok(())
}
