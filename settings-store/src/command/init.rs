//! `init`: a first settings file.

use settings_core::__private::edits::{self, Format};
use settings_core::{Loader, Settings, Template};

use super::console::conclude;
use crate::files::Target;
use crate::{Error, ErrorKind};

pub(super) fn init<T: Settings>(loader: &Loader<T>, target: &Target) -> Result<(), Error> {
    let exists = || Error::new(ErrorKind::Storage, format!("{} exists already, and was left as it is", target.name));
    if target.path.exists() {
        return Err(exists());
    }
    let text = template(loader, target)?.into_bytes();
    target.change(|old| old.map_or_else(|| Ok((text.clone(), ())), |_| Err(exists())))?;
    conclude(format_args!("Wrote {}.", target.name), &target.survey(loader, &text)?);
    Ok(())
}

/// A text for the file that changes no value. Where the defaults in it would hide a lower source's
/// values, all of it is commented out.
pub(super) fn template<T: Settings>(loader: &Loader<T>, target: &Target) -> Result<String, Error> {
    let text = edits::template(
        loader,
        match target.format {
            Format::Toml => Template::Toml,
            Format::Yaml => Template::Yaml,
            // JSON has no comments.
            Format::Json => return Ok("{}\n".to_owned()),
        },
    );
    if !target.survey(loader, text.as_bytes())?.differs_from(&target.survey(loader, &[])?) {
        return Ok(text);
    }
    let commented = |line: &str| match line.trim_start() {
        rest if rest.is_empty() || rest.starts_with('#') => line.to_owned(),
        // A header changes nothing, and tells where a line belongs once it is in use.
        rest if target.format == Format::Toml && rest.starts_with('[') => line.to_owned(),
        rest if target.format == Format::Yaml && rest.trim_end().ends_with(':') => line.to_owned(),
        rest => format!("{}# {rest}", &line[..line.len() - rest.len()]),
    };
    Ok(text.split_inclusive('\n').map(commented).collect())
}
