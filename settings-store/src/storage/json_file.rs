//! All users in one JSON file.

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::{self, Read};
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Record, Storage};
use crate::disk::{Locked, Stamp, patiently};
use crate::{Error, lock};

/// Keeps overrides in a file of the shape `{"123": {"AGENT_TIMEOUT": 600}}`.
///
/// Each change takes a lock that holds across processes, and replaces the whole file at once, synced
/// and with mode 600. Another process's change is seen by the next call. A file that is absent or
/// blank holds no users; a damaged one is an error, and is never overwritten. In a container, mount
/// its folder: a file that is mounted on its own cannot be replaced.
pub struct JsonFile {
    path: PathBuf,
    known: RwLock<Arc<Contents>>,
    /// Held while the file is parsed, so that threads do not all do it.
    reading: Mutex<()>,
}

pub(super) type Users = BTreeMap<Arc<str>, Arc<Record>>;

#[derive(Default)]
struct Contents {
    /// `None` while there is no file.
    stamp: Option<Stamp>,
    /// While it is open, no later file can get its identity. Windows would not let others replace it.
    _file: Option<File>,
    version: u64,
    users: Users,
}

impl JsonFile {
    /// A relative path starts at the working folder as it is now. The file is made on the first change.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = std::path::absolute(&path).unwrap_or_else(|_| path.as_ref().to_owned());
        Self { path, known: RwLock::default(), reading: Mutex::new(()) }
    }

    fn stamp(&self) -> Result<Option<Stamp>, Error> {
        match self.path.metadata() {
            Ok(found) if found.is_file() => Ok(Some(Stamp::of(&found))),
            Ok(_) => Err(Error::file("read", &self.path, "it is not a regular file")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::file("read", &self.path, error)),
        }
    }

    fn known(&self) -> Arc<Contents> {
        self.known.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn remember(&self, file: Option<(File, Stamp)>, users: Users) -> Arc<Contents> {
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        let (file, stamp) = file.unzip();
        let new = Arc::new(Contents { stamp, _file: file.filter(|_| cfg!(unix)), version: known.version + 1, users });
        // The old contents can be large, so they are dropped after the lock.
        let _old = std::mem::replace(&mut *known, new.clone());
        drop(known);
        new
    }

    /// What the file holds now.
    fn current(&self) -> Result<Arc<Contents>, Error> {
        let fresh = || self.stamp().map(|stamp| Some(self.known()).filter(|known| known.stamp == stamp));
        if let Some(known) = fresh()? {
            return Ok(known);
        }
        let _reading = lock(&self.reading);
        fresh()?.map_or_else(|| self.read(), Ok)
    }

    fn read(&self) -> Result<Arc<Contents>, Error> {
        let mut file = open(&self.path)?;
        let users = file.as_mut().map(|(file, _)| parse(&self.path, file)).transpose()?;
        Ok(self.remember(file, users.unwrap_or_default()))
    }
}

impl Storage for JsonFile {
    fn load(&self, user: &str) -> Result<Record, Error> {
        Ok(self.current()?.users.get(user).map(|record| Record::clone(record)).unwrap_or_default())
    }

    fn update(
        &self,
        user: &str,
        change: &mut (dyn FnMut(&mut Record) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        let failed = |error| Error::file("change", &self.path, error);
        let mut file = Locked::new(&self.path).map_err(failed)?;
        // Without an identity in the stamp, two quick changes of the same size can look alike.
        let contents = if cfg!(unix) { self.current() } else { self.read() }?;
        let old = contents.users.get(user).map(|record| Record::clone(record)).unwrap_or_default();
        let mut record = old.clone();
        change(&mut record)?;
        if record == old {
            return Ok(());
        }
        if let Some((name, _)) = record.iter().find(|(_, json)| serde_json::from_str::<de::IgnoredAny>(json).is_err()) {
            return Err(Error::storage(format!("the value of {name:?} is not JSON")));
        }
        let mut users = contents.users.clone();
        if record.is_empty() {
            users.remove(user);
        } else {
            users.insert(user.into(), Arc::new(record));
        }
        file.replace_privately(spell(&users).as_bytes()).map_err(failed)?;
        if let Ok(written) = open(&self.path) {
            self.remember(written, users);
        }
        Ok(())
    }

    fn version(&self) -> Result<u64, Error> {
        self.current().map(|contents| contents.version)
    }

    fn scan(&self, visit: &mut dyn FnMut(&str, &Record) -> ControlFlow<()>) -> Result<(), Error> {
        let _ = self.current()?.users.iter().try_for_each(|(user, record)| visit(user, record));
        Ok(())
    }
}

pub(super) fn open(path: &Path) -> Result<Option<(File, Stamp)>, Error> {
    match patiently(|| File::open(path)).and_then(|file| Ok((Stamp::of(&file.metadata()?), file))) {
        Ok((stamp, file)) => Ok(Some((file, stamp))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::file("read", path, error)),
    }
}

pub(super) fn parse(path: &Path, file: &mut File) -> Result<Users, Error> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|error| Error::file("read", path, error))?;
    let damaged = |place: String, reason: &str| {
        Error::storage(format!(
            "{}{place}: the overrides file is damaged, and will not be changed until it is repaired: {reason}",
            path.display()
        ))
    };
    let text = str::from_utf8(&bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
        damaged(format!(":{line}"), "it is not UTF-8")
    })?;
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Ok(Users::new());
    }
    let Object::<Object<&RawValue>>(users) = serde_json::from_str(text).map_err(|error| {
        let reason = error.to_string();
        // serde quotes a value of the wrong type.
        let reason = if reason.starts_with("invalid type") {
            "expected an object"
        } else {
            reason.split(" at line ").next().unwrap_or_default()
        };
        damaged(format!(":{}:{}", error.line(), error.column()), reason)
    })?;
    let record = |Object(entries): Object<&RawValue>| {
        Arc::new(Record(entries.into_iter().map(|(name, json)| (name, json.get().to_owned())).collect()))
    };
    Ok(users.into_iter().map(|(user, entries)| (user.into(), record(entries))).collect())
}

fn spell(users: &Users) -> String {
    let quoted = |text: &str| serde_json::Value::from(text);
    let mut out = String::from("{");
    for (index, (user, record)) in users.iter().enumerate() {
        let _ = write!(out, "{}\n  {}: {{", if index == 0 { "" } else { "," }, quoted(user));
        for (index, (name, json)) in record.iter().enumerate() {
            let _ = write!(out, "{}\n    {}: {json}", if index == 0 { "" } else { "," }, quoted(name));
        }
        out.push_str("\n  }");
    }
    out + "\n}\n"
}

/// A JSON object in its order. A key given twice is an error, since rewriting would lose one.
struct Object<V>(Vec<(String, V)>);

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Object<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<V>(PhantomData<V>);

impl<'de, V: Deserialize<'de>> Visitor<'de> for Entries<V> {
    type Value = Object<V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Object<V>, A::Error> {
        let entries: Vec<(String, V)> =
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>()?;
        let mut seen = HashSet::new();
        match entries.iter().find(|(key, _)| entries.len() > 1 && !seen.insert(key)) {
            Some((key, _)) => Err(de::Error::custom(format!("the key {key:?} is given twice"))),
            None => Ok(Object(entries)),
        }
    }
}

impl fmt::Debug for JsonFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("JsonFile").field(&self.path).finish()
    }
}
