//! The timeout and the pool, when the server or the network does not answer.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use settings_store::{Postgres, Record, Storage};

use crate::postgres::Database;
use crate::support::*;

fn backends(database: &Database, condition: &str) -> usize {
    database
        .execute(&format!("SELECT pid FROM pg_stat_activity WHERE application_name = 'TABLE_NAME' AND {condition}"))
        .len()
}

const WAITING: &str = "wait_event_type = 'Lock'";

#[test]
fn a_call_that_times_out_ends_on_the_server_too() {
    let Some(database) = Database::shared() else { return };
    database.storage();
    let storage = &database.builder("").timeout(Duration::from_secs(1)).pool_size(3).connect().unwrap();
    let holder = database.session();
    holder.execute("BEGIN; LOCK TABLE TABLE_NAME");
    for _ in 0..3 {
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_fails(storage.load("1"), &["no answer within 1s"]));
                scope.spawn(|| assert_fails(storage.update("1", &mut |_| Ok(())), &["no answer within 1s"]));
            }
        });
        eventually(|| backends(&database, WAITING) == 0 && backends(&database, "true") <= 3);
    }
    holder.execute("COMMIT");
    assert!(storage.load("1").unwrap().is_empty());
}

#[test]
fn a_commit_that_waits_for_a_standby_is_cancelled() {
    let Some(database) = Database::alone() else { return };
    database.storage();
    let storage = database.builder("sslmode=no-verify").timeout(Duration::from_secs(1)).connect().unwrap();
    let _absent = database.configure("synchronous_standby_names", "absent");
    let change = &mut |record: &mut Record| {
        record.insert(format!("KEY_{}", record.iter().count()), "9");
        Ok(())
    };
    // The server's processes learn of the standby one by one.
    eventually(|| storage.update("1", change).is_err());
    assert_fails(storage.update("2", change), &["no answer within 1s"]);
    eventually(|| backends(&database, "true") == 0);
}

#[test]
fn the_wait_for_a_connection_ends_with_the_timeout() {
    let Some(database) = Database::shared() else { return };
    database.storage();
    let storage = database.builder("").timeout(Duration::from_secs(1)).pool_size(1).connect().unwrap();
    // The update holds the only connection.
    let mut waited = None;
    let _ = storage.update("1", &mut |_| {
        waited = Some(storage.load("2"));
        Ok(())
    });
    assert_fails(waited.unwrap(), &["no answer within 1s"]);
}

#[test]
fn a_stricter_limit_of_the_operators_stays_in_force() {
    let Some(database) = Database::shared() else { return };
    database.storage();
    let storage = database.builder("options='-c statement_timeout=1s'").timeout(Duration::MAX).connect().unwrap();
    let holder = database.session();
    holder.execute("BEGIN; LOCK TABLE TABLE_NAME");
    assert_fails(storage.load("1"), &["statement timeout"]);
}

#[test]
fn a_server_that_never_speaks_is_a_timeout() {
    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let builder = Postgres::builder(&format!("postgres://u@{}?sslmode=disable", mute.local_addr().unwrap()));
    assert_fails(builder.timeout(Duration::from_millis(100)).connect(), &["no answer within 100ms"]);
}

/// Forwards connections, and can forget the open ones: what they send then goes nowhere.
struct Nat {
    port: u16,
    era: Arc<AtomicUsize>,
}

impl Nat {
    fn before(server: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let nat = Self { port: listener.local_addr().unwrap().port(), era: Arc::default() };
        let era = nat.era.clone();
        thread::spawn(move || {
            for client in listener.incoming().map(Result::unwrap) {
                let server = TcpStream::connect(("127.0.0.1", server)).unwrap();
                Self::forward(client.try_clone().unwrap(), server.try_clone().unwrap(), era.clone());
                Self::forward(server, client, era.clone());
            }
        });
        nat
    }

    fn forward(mut from: TcpStream, mut to: TcpStream, era: Arc<AtomicUsize>) {
        let (born, mut buffer) = (era.load(Ordering::SeqCst), [0; 4096]);
        thread::spawn(move || {
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                if era.load(Ordering::SeqCst) == born && to.write_all(&buffer[..length]).is_err() {
                    break;
                }
            }
            let _ = to.shutdown(Shutdown::Both);
        });
    }

    fn forget(&self) {
        self.era.fetch_add(1, Ordering::SeqCst);
    }
}

#[test]
fn no_call_fails_after_a_nat_forgets_the_idle_connections() {
    let Some(database) = Database::shared() else { return };
    let nat = Nat::before(database.port());
    let storage = database.builder(&format!("port={}", nat.port)).connect().unwrap();
    let holder = database.session();
    holder.execute("BEGIN; LOCK TABLE TABLE_NAME");
    thread::scope(|scope| {
        (0..12).for_each(|_| drop(scope.spawn(|| storage.load("1").unwrap())));
        eventually(|| backends(&database, WAITING) == 8);
        holder.execute("COMMIT");
    });
    nat.forget();
    assert!(storage.load("1").unwrap().is_empty());
    eventually(|| backends(&database, "true") == 1);
    nat.forget();
    let change = &mut |record: &mut Record| {
        record.insert("THREADS", "9");
        Ok(())
    };
    storage.update("1", change).unwrap();
    assert!(!storage.load("1").unwrap().is_empty());
}
