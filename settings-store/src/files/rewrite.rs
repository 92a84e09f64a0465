//! The bytes that a settings file will have, once they are known to be right.

use settings_core::__private::documents::{Edit, Misfit, Objection, Secret, Survey, Wish};
use settings_core::__private::edits::Format;
use settings_core::__private::messages::{nearest_key, printable};
use settings_core::{Loader, Settings, Value};

use super::{Target, splice};
use crate::document::{Document, Refusal};
use crate::{Error, ErrorKind};

pub(crate) struct Rewritten {
    pub(crate) bytes: Vec<u8>,
    pub(crate) edits: Vec<Edit>,
    /// Of the sources with the old bytes.
    before: Survey,
    pub(crate) after: Survey,
}

/// Makes each key of the file's `old` bytes what is wished, in turn. The result is not [judged](Rewritten::judge) yet.
pub(crate) fn rewrite<T: Settings>(
    loader: &Loader<T>,
    target: &Target,
    old: &[u8],
    wishes: &[(String, Wish)],
) -> Result<Rewritten, Error> {
    let before = target.survey(loader, old)?;
    let unreadable = |report: &settings_core::Error| {
        Error::refused(format!("{} was not changed, since it cannot be read:", target.name), report.clone())
    };
    let document =
        target.format.parser().ok().and_then(|parser| Document::new(old.to_vec(), target.format, parser).ok());
    let Some(mut document) = document.filter(|document| document.root().is_ok()) else {
        return Err(before.outcome().map_or_else(unreadable, |_| target.refused("it cannot be read")));
    };
    let (mut edits, mut latest) = (Vec::<Edit>::new(), None);
    for (key, wish) in wishes {
        // An edit may choose the variant, or add the item, that the next is about.
        let survey = latest.as_ref().unwrap_or(&before);
        let refused = |refusal: Refusal| target.refused(printable(&refusal.to_string(), 400));
        document = match (survey.edit(&target.path, key, wish), wish) {
            (Ok(edit), _) => {
                let document = apply(document, target.format, &edit).map_err(refused)?;
                edits.retain(|earlier| earlier.key() != edit.key());
                edits.push(edit);
                document
            }
            (Err(Misfit::Unknown), Wish::Unset) => splice::remove_stray(&document, survey.table().as_deref(), key)
                .map_err(refused)?
                .ok_or_else(|| unknown_key::<T>(key))?,
            (Err(Misfit::Unknown), _) => return Err(unknown_key::<T>(key)),
            (Err(Misfit::Section), _) => {
                let key = printable(key, 80);
                return Err(
                    target.refused(format!("`{key}` is a section: set its settings one by one, or give it JSON"))
                );
            }
            (Err(Misfit::LowerList(list, origin)), _) => {
                let advice = "change it there, or set the whole list";
                return Err(
                    target.refused(format!("the items of `{list}` come from a lower source ({origin}): {advice}"))
                );
            }
        };
        latest = Some(target.survey(loader, document.bytes())?);
    }
    let after = latest.map_or_else(|| target.survey(loader, old), Ok)?;
    Ok(Rewritten { bytes: document.bytes().to_vec(), edits, before, after })
}

fn apply(document: Document, format: Format, edit: &Edit) -> Result<Document, Refusal> {
    match edit.value() {
        Some(Value::Null) if format == Format::Toml && edit.is_item() => Err(Refusal::Null),
        Some(value) if *value != Value::Null || format != Format::Toml => splice::set(document, edit, value),
        _ => Ok(splice::remove(document.clone(), edit)?.unwrap_or(document)),
    }
}

impl Rewritten {
    /// The secrets that were written to the file.
    pub(crate) fn secrets(&self, target: &Target) -> impl Iterator<Item = Secret> {
        self.edits.iter().flat_map(|edit| self.after.secrets_in(&target.path, Some(edit)))
    }

    /// Fails unless the new values pass, bring no problem with them and change no other. A secret
    /// passes only in a file that is meant for secrets, or that holds this one already.
    pub(crate) fn judge(&self, target: &Target) -> Result<(), Error> {
        let held = self.before.secrets_in(&target.path, None);
        let is_new = |secret: &Secret| held.iter().all(|held| held.key != secret.key);
        if let Some(Secret { key, variable }) =
            self.secrets(target).find(is_new).filter(|_| !self.after.allows_file_secrets())
        {
            return Err(target.refused(format!("`{key}` is a secret: set {variable} in the environment or in .env")));
        }
        self.after
            .objection(&self.before, &target.path, &self.edits)
            .map_or(Ok(()), |why| Err(refusal(&target.name, why)))
    }
}

pub(crate) fn refusal(file: &str, objection: Objection) -> Error {
    let reason = match objection {
        Objection::Invalid(report) => {
            return Error::refused(format!("{file} was not changed, since the settings would not load:"), report);
        }
        Objection::Unread(Some(warning)) => format!("the value would not be read:\n{warning}"),
        Objection::Unread(None) => "the value would not be read".to_owned(),
        Objection::Changes(other) => format!("`{other}` would change too"),
        Objection::NotCleared(key) => format!("TOML has no null, and leaving `{key}` out would not clear it"),
    };
    Error::new(ErrorKind::Invalid, format!("{file} was not changed, since {reason}"))
}

pub(crate) fn unknown_key<T: Settings>(key: &str) -> Error {
    // What follows `=` was meant as the value, and may be a secret.
    let (key, advice) = match key.split_once('=') {
        Some((key, _)) => (format!("{key}=..."), "; give the key and its value apart".to_owned()),
        None => {
            let near = nearest_key(T::schema(), key).filter(|near| near != key);
            (key.to_owned(), near.map_or(String::new(), |near| format!("; did you mean `{}`?", printable(&near, 200))))
        }
    };
    Error::new(ErrorKind::UnknownKey, format!("there is no setting `{}`{advice}", printable(&key, 80)))
}
