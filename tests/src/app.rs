//! The declaration that most tests load.
#![expect(missing_docs, reason = "a doc comment here is a setting's description")]

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use settings_core::Settings;

/// A shop's web service.
#[derive(Clone, Debug, PartialEq, Serialize, Settings)]
#[settings(prefix = "SHOP_", validate = stock_levels)]
pub struct Shop {
    /// Shown above every page.
    #[settings(default = "Shop", per_user)]
    pub title: String,
    /// Port to listen on.
    #[settings(default = 8080, range = 1.., alias = "PORT", category = "Server")]
    pub port: u16,
    /// Requests handled at once.
    #[settings(default = 4, range = 1..=64, category = "Server", per_user)]
    pub threads: u32,
    #[settings(default = "30s", range = ..="1d", category = "Server", per_user)]
    pub timeout: Duration,
    #[settings(default, per_user)]
    pub verbose: bool,
    #[settings(default = 0.25, range = 0.0..=1.0, per_user)]
    pub discount: f64,
    #[settings(default = 0)]
    pub offset: i64,
    #[settings(default = "plain", per_user)]
    pub theme: Theme,
    #[settings(default, per_user)]
    pub tags: Vec<String>,
    #[settings(default, range = 1..)]
    pub admins: Vec<u64>,
    #[settings(default, per_user)]
    pub labels: BTreeMap<String, String>,
    #[settings(default = 60, per_user)]
    pub cache_seconds: Option<u32>,
    #[settings(per_user)]
    pub motto: Option<String>,
    #[settings(default = "-", allow_empty)]
    pub footer: String,
    #[settings(per_user)]
    pub export_dir: Option<PathBuf>,
    #[settings(secret, len = 8..)]
    pub api_key: Option<String>,
    #[settings(secret, default)]
    pub logins: Vec<Login>,
    #[settings(nested)]
    pub db: Database,
    #[settings(nested)]
    pub mail: Option<Mail>,
    #[settings(flatten)]
    pub stock: Stock,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    Plain,
    Dark,
    HighContrast,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Login {
    pub user: String,
    pub password: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Settings)]
#[settings(category = "Database")]
pub struct Database {
    #[settings(default = "localhost")]
    pub host: String,
    #[settings(default = 10)]
    pub pool_size: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Settings)]
pub struct Mail {
    pub host: String,
    #[settings(default = 25)]
    pub port: u16,
}

#[derive(Clone, Debug, PartialEq, Serialize, Settings)]
#[settings(category = "Stock", per_user)]
pub struct Stock {
    #[settings(default = 10)]
    pub min_stock: u32,
    #[settings(default = 100)]
    pub max_stock: u32,
}

fn stock_levels(shop: &Shop) -> Result<(), &'static str> {
    if shop.stock.min_stock > shop.stock.max_stock { Err("min_stock is above max_stock") } else { Ok(()) }
}
