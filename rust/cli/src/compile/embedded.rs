//! The copy of the plugin that this program carries, for when none is installed beside it.

use anyhow::{Context, Result};
use catapult_ir::facts::content_hash;
use catapult_session::output::write_atomically;
use std::path::PathBuf;
use std::{env, fs};

static PLUGIN: &[u8] = catapult_embed::plugin!();

/// Writes it to the user's cache, unless it is there already and whole.
pub fn unpack(name: &str) -> Result<PathBuf> {
    let folder = |variable| env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let cache = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")));
    let cache = cache.context("neither XDG_CACHE_HOME nor HOME names a folder to unpack it to")?;
    let path = cache.join(format!("catapult/plugin-{:016x}", content_hash(PLUGIN))).join(name);
    if !fs::read(&path).is_ok_and(|unpacked| unpacked == PLUGIN) {
        write_atomically(&path, PLUGIN).with_context(|| format!("cannot unpack it to {}", path.display()))?;
    }
    Ok(path)
}
