//! The async forms, and how changes reach those who wait for them.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::thread;

use settings_core::Value;
use settings_store::{ErrorKind, JsonFile, UserSettings};

use crate::encryption::key;
use crate::postgres::Database;
use crate::spy::Spy;
use crate::support::*;

fn poll_once<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[tokio::test]
async fn no_call_touches_the_storage_on_the_runtimes_thread() {
    let files = folder();
    let spy = Spy::on(JsonFile::new(files.join("users.json")));
    let blocking = UserSettings::builder(files.live(), spy.clone()).encryption_key(key(1)).open().unwrap();
    let users = blocking.to_async();
    spy.take_threads();
    // Spawned, which also shows that the futures are `Send`.
    let calls = tokio::spawn(async move {
        assert_eq!(users.set(1, "threads", "9").await.unwrap().threads, 9);
        assert!(Arc::ptr_eq(&users.get(1).await.unwrap(), &users.get("1").await.unwrap()));
        assert_eq!(users.value(1, "threads").await.unwrap().value(), Some(&Value::Integer(9)));
        assert_eq!(users.traced(1).await.unwrap().settings().threads, 9);
        assert_eq!(users.overrides(1).await.unwrap()[0].key(), "threads");
        assert_eq!(users.set(1, "threads", "0").await.unwrap_err().kind(), ErrorKind::Invalid);
        assert_eq!(users.reset(1, "threads").await.unwrap().threads, users.live().get().threads);
        users.set(2, "title", "t").await.unwrap();
        users.set(3, "title", "t").await.unwrap();
        assert_eq!(users.reset_all(2).await.unwrap().title, "Shop");
        assert_eq!((users.ids().await.unwrap(), users.reencrypt().await.unwrap()), (vec!["3".to_owned()], 0));
        users.to_blocking()
    });
    let returned = calls.await.unwrap();
    let threads = spy.take_threads();
    assert!(threads.len() > 10 && !threads.contains(&thread::current().id()));
    assert!(Arc::ptr_eq(&blocking.get(3).unwrap(), &returned.get(3).unwrap()));
}

#[test]
fn a_user_cached_from_postgres_is_answered_on_the_spot_until_changed() {
    let Some(database) = Database::shared() else { return };
    let blocking = UserSettings::open(folder().live(), database.storage()).unwrap();
    let users = blocking.to_async();
    blocking.set(1, "threads", "9").unwrap();
    // With no runtime, only the cache can answer.
    eventually(|| {
        blocking.get(1).is_ok() && matches!(poll_once(users.get(1)), Poll::Ready(Ok(shop)) if shop.threads == 9)
    });
    blocking.set(1, "threads", "8").unwrap();
    assert!(matches!(poll_once(users.get(1)), Poll::Ready(Err(error)) if error.kind() == ErrorKind::Unsupported));
}

#[test]
fn a_runtime_goes_on_while_postgres_keeps_its_handlers_waiting() {
    let Some(database) = Database::shared() else { return };
    let users = UserSettings::open(folder().live(), database.builder("").connect().unwrap()).unwrap().to_async();
    let holder = database.session();
    holder
        .execute("BEGIN; LOCK TABLE TABLE_NAME; INSERT INTO TABLE_NAME SELECT generate_series(1, 200), 'THREADS', '9'");
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let handler = |user| {
        let users = users.clone();
        runtime.spawn(async move { users.get(user).await })
    };
    let handlers: Vec<_> = (1..=200).map(handler).collect();
    // This task is last in the one thread's queue.
    runtime.block_on(runtime.spawn(async {})).unwrap();
    assert!(!handlers.iter().any(|handler| handler.is_finished()));
    holder.execute("COMMIT");
    handlers.into_iter().for_each(|handler| assert_eq!(runtime.block_on(handler).unwrap().unwrap().threads, 9));
}

#[tokio::test]
async fn changes_come_in_order_and_end_with_the_settings() {
    let files = folder();
    let live = files.live();
    live.set("threads", "5").unwrap();
    let (mut changes, first) = (live.changes(), live.changes());
    assert!(poll_once(changes.next()).is_pending());
    let listener = tokio::spawn(async move {
        let mut heard = Vec::new();
        while let Some(change) = changes.next().await {
            heard.push((change.previous().threads, change.current().threads));
        }
        heard
    });
    tokio::task::yield_now().await;
    thread::spawn(move || ["6", "6", "7"].into_iter().for_each(|threads| drop(live.set("threads", threads).unwrap())));
    assert_eq!(listener.await.unwrap(), [(5, 6), (6, 7)]);
    assert_eq!(first.await.unwrap().keys(), ["threads"]);
}

#[test]
fn a_subscribers_panic_stops_neither_the_others_nor_the_watching() {
    struct PanicsOnDrop;
    impl Drop for PanicsOnDrop {
        fn drop(&mut self) {
            panic!("in a subscriber's destructor");
        }
    }
    let files = folder().with("a.yaml", "threads: 1");
    let (live, heard, own_handle) = (files.live(), Arc::new(Mutex::new(Vec::new())), Arc::new(Mutex::new(None)));
    let _panics = live.subscribe(|_| panic!("in a subscriber"));
    let (handle, held) = (own_handle.clone(), PanicsOnDrop);
    *own_handle.lock().unwrap() = Some(live.subscribe(move |_| drop((&held, handle.lock().unwrap().take()))));
    let notes = heard.clone();
    let _listens = live.subscribe(move |change| notes.lock().unwrap().push(change.current().threads));
    let _watcher = live.watch(drop).unwrap();
    for threads in [2, 3] {
        files.write("a.yaml", format!("threads: {threads}"));
        eventually(|| heard.lock().unwrap().last() == Some(&threads));
    }
}
