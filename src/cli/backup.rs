//! `backup` and `restore`.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use clap::Args;

use super::database::Database;
use super::output::{Failure, Outcome, say};
use crate::service::{Service, is_backup};

#[derive(Args)]
pub struct BackupFile {
    /// The backup. It holds password hashes and the signing key, so keep it as safe as the database
    file: PathBuf,
    #[command(flatten)]
    database: Database,
}

impl BackupFile {
    pub async fn back_up(self) -> Outcome {
        let path = &self.file;
        let may_replace = match fs::metadata(path) {
            Ok(old) if !old.is_file() => false,
            Ok(old) => old.len() == 0 || is_backup(open(path)?),
            Err(_) => true,
        };
        if !may_replace {
            return Err(Failure(format!("{} exists and is not a backup, so it was left alone.", path.display())));
        }
        let rows = self.database.with(async |service| replace(path, service).await).await?;
        say(format!("Wrote {rows} rows to {}.", path.display()))
    }

    pub async fn restore(self) -> Outcome {
        let input = open(&self.file)?;
        let restore = async |service: &Service| {
            let restored = say(format!("Restored {} rows.", service.restore(input).await?))?;
            match service.in_maintenance() {
                true => say("The backup was made in maintenance mode. End it with `remit maintenance off`."),
                false => Ok(restored),
            }
        };
        self.database.create_and(restore).await
    }
}

fn open(path: &Path) -> Outcome<BufReader<File>> {
    File::open(path).map(BufReader::new).map_err(|cause| Failure(format!("Cannot read {}: {cause}.", path.display())))
}

/// An earlier backup at `path` stays until the new one is whole and on disk.
async fn replace(path: &Path, service: &Service) -> Outcome<u64> {
    let cannot_write = |cause: io::Error| Failure(format!("Cannot write {}: {cause}.", path.display()));
    let partial = path.with_added_extension(format!("{:08x}.partial", fastrand::u32(..)));
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create_new(true).open(&partial).map_err(cannot_write)?;
    let written = async {
        let rows = service.back_up(BufWriter::new(&file)).await?;
        file.sync_all().and_then(|()| fs::rename(&partial, path)).map_err(cannot_write)?;
        Ok(rows)
    };
    written.await.inspect_err(|_| drop(fs::remove_file(&partial)))
}
