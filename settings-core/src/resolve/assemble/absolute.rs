//! The `absolute` option.

use std::path::{Path, PathBuf};

use super::Assembler;
use crate::declare::table::Start;
use crate::source::{self, OriginKind, Pair};
use settings_read::decode::{DecodeError, canonical, scalar};
use settings_read::message::{Arg, known, msg};
use settings_read::node::{Data, Node};
use settings_read::shape::Shape;

impl Assembler<'_> {
    /// Resolves every path in a value.
    pub(super) fn absolute(&self, shape: &Shape, node: &Node<'_>, start: Start) -> Result<Node<'static>, DecodeError> {
        // The items of a list that appends may come from several files.
        if let (Shape::List(item, _), Data::List(items)) = (shape.present(), &node.data) {
            let items = items.iter().map(|node| self.absolute(item, node, start));
            return Ok(Node::list(node.span, items.collect::<Result<_, _>>()?));
        }
        let layer =
            self.layers.get(node.span.layer as usize).filter(|layer| start == Start::File && layer.text().is_some());
        let base = layer.and_then(|layer| layer.path.as_deref()?.parent()).unwrap_or(&self.plan.base);
        let (mut value, mut failure) = (canonical::value(shape, node)?, None);
        value.edit_texts(&mut |text| match self.resolve(base, text) {
            Ok(path) => *text = path,
            Err(error) => failure = Some(error.at(node)),
        });
        failure.map_or_else(|| Ok(Node::from_value(node.span, &value)), Err)
    }

    fn resolve(&self, base: &Path, text: &str) -> Result<String, DecodeError> {
        let refuse = |reason| DecodeError::invalid(msg!("cannot resolve {}: {}", Arg::Subject, known(reason)));
        scalar::check_path(text, false)?;
        let path = match text.strip_prefix('~') {
            None if text.is_empty() => return Ok(String::new()),
            None => PathBuf::from(text),
            Some(rest) if rest.is_empty() || rest.starts_with(std::path::is_separator) => self
                .home()
                .ok_or_else(|| refuse("the home folder is unknown"))?
                .join(rest.trim_start_matches(std::path::is_separator)),
            Some(_) => {
                return Err(
                    refuse("only `~` and `~/` are expanded").advise("write the full path, or start it with `./`")
                );
            }
        };
        // `..` stays, since only the file system knows what it means after a symlink.
        let joined: PathBuf = base.join(path).components().collect();
        joined.into_os_string().into_string().map_err(|_| refuse("the base folder's name is not valid UTF-8"))
    }

    fn home(&self) -> Option<PathBuf> {
        let name = if cfg!(windows) { "USERPROFILE" } else { "HOME" };
        match source::pairs_of(self.layers, OriginKind::Environment)
            .iter()
            .rfind(|pair| pair.name == name)
            .and_then(Pair::as_text)
        {
            Some("") | None => std::env::home_dir(),
            Some(home) => Some(home.into()),
        }
    }
}
