//! How a connection string and the `PG*` variables are read, as a mock of the server sees it.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use proptest::prelude::*;
use settings_store::Postgres;

use crate::postgres::connect_with_variables;
use crate::support::*;

/// What a client said in the clear, the password included.
type Login = BTreeMap<String, String>;

fn read_message(client: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    client.read_exact(&mut length)?;
    let mut body = vec![0; u32::from_be_bytes(length) as usize - 4];
    client.read_exact(&mut body).map(|()| body)
}

/// Declines TLS, and asks for the password.
fn take_login(client: &mut TcpStream) -> io::Result<Login> {
    let mut startup = read_message(client)?;
    if startup == 80877103u32.to_be_bytes() {
        client.write_all(b"N")?;
        startup = read_message(client)?;
    }
    let words: Vec<_> =
        startup[4..].split(|byte| *byte == 0).map(|word| String::from_utf8_lossy(word).into()).collect();
    let mut login: Login = words.as_chunks::<2>().0.iter().cloned().map(Into::into).collect();
    client.write_all(b"R\0\0\0\x08\0\0\0\x03")?;
    if let Ok(password) = client.read_exact(&mut [0]).and_then(|()| read_message(client)) {
        login.insert("password".into(), String::from_utf8_lossy(&password[..password.len() - 1]).into());
    }
    Ok(login)
}

/// Runs `connect` with the port of a mock, and returns the login that arrived and the client's error.
fn observe(connect: impl FnOnce(&str) -> Result<(), String> + Send) -> (Option<Login>, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::scope(|scope| {
        let client = scope.spawn(move || {
            let outcome = connect(&address.port().to_string());
            // Ends the mock's waiting.
            TcpStream::connect(address).unwrap().write_all(b"\0\0\0\x0fv3.0end\0\0\0\0").unwrap();
            outcome
        });
        let logins = listener.incoming().filter_map(|client| take_login(&mut client.unwrap()).ok());
        let mut logins: Vec<_> = logins.take_while(|login| !login.contains_key("end")).collect();
        (logins.pop(), client.join().unwrap().unwrap_err())
    })
}

/// `PORT` stands for the mock's.
fn attempt(connection: &str, variables: &[(&str, &str)]) -> (Option<Login>, String) {
    observe(|port| {
        let variables: Vec<_> =
            variables.iter().map(|&(name, value)| (name, if value == "PORT" { port } else { value })).collect();
        connect_with_variables(&connection.replace("PORT", port), "t", &variables)
    })
}

#[track_caller]
fn assert_login(connection: &str, variables: &[(&str, &str)], expected: &[(&str, &str)]) {
    let (login, error) = attempt(connection, variables);
    let login = login.unwrap_or_else(|| panic!("{connection}: {error}"));
    for (name, value) in expected {
        assert_eq!(login.get(*name).map(String::as_str), Some(*value), "{name} of {connection}");
    }
}

#[track_caller]
fn assert_refused(connection: &str, variables: &[(&str, &str)], words: &[&str]) {
    let (login, error) = attempt(connection, variables);
    assert_eq!(login, None, "{connection}");
    assert!(!error.contains("s3cr3t"), "{error}");
    assert_says(error, words);
}

const PAIRS: &str = "host=127.0.0.1 port=PORT user=u";
const URL: &str = "postgres://u@127.0.0.1:PORT/db";

#[test]
fn tls_that_is_asked_for_in_any_spelling_is_insisted_on() {
    let pairs = [
        " sslmode = require",
        "\nsslmode=require",
        "\tsslmode\t=\t'verify-full'\r\n",
        " password=a://b sslmode=require",
        " password='a b'sslmode=verify-ca",
        " sslmode=require password='a sslmode=disable'",
        r" sslmode=require password=a\ b options='-c x=\' sslmode=disable'",
        " sslmode=disable sslmode=require",
        " sslmode=disable requiressl=1",
        " sslmode=no-verify",
        " sslrootcert = system",
        " sslmode=prefer sslrootcert=system",
    ];
    let queries =
        ["?sslmode=require\n", "?ssl%6dode=requir%65", "?ssl=true", "?password=a%26sslmode%3Ddisable&sslmode=require"];
    let all = pairs.map(|rest| format!("{PAIRS}{rest}")).into_iter().chain(queries.map(|rest| format!("{URL}{rest}")));
    for connection in all.chain(["postgresql://127.0.0.1:PORT?sslmode=require&user=u@example".to_owned()]) {
        assert_refused(&connection, &[], &["does not support TLS"]);
        assert_refused(&connection, &[("PGSSLMODE", "disable")], &["does not support TLS"]);
    }
    for variable in [("PGSSLMODE", "require"), ("PGREQUIRESSL", "1"), ("PGSSLROOTCERT", "system")] {
        assert_refused(URL, &[variable], &["does not support TLS"]);
    }
}

#[test]
fn a_request_for_tls_that_a_slip_would_hide_is_an_error() {
    for rest in [" password= sslmode=require", " dbname=db;sslmode=require", " sslmode=", " sslmode=requrie"] {
        assert_refused(&format!("{PAIRS}{rest}"), &[], &["`sslmode`"]);
    }
    for rest in ["&sslmode=require", "?application_name=a?sslmode=require", " sslmode=require"] {
        assert_refused(&format!("{URL}{rest}"), &[], &["`sslmode`", "separator"]);
    }
    assert_refused(&format!("{PAIRS} sslnegotiation=direct"), &[], &["`sslnegotiation`", "sslmode=require"]);
    assert_refused(&format!("{PAIRS} sslmode=no-verify sslrootcert=system"), &[], &["contradicts"]);
}

#[test]
fn variables_give_what_the_string_leaves_out() {
    let variables = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", "PORT"),
        ("PGUSER", "v"),
        ("PGPASSWORD", "it's"),
        ("PGDATABASE", "vdb"),
        ("PGAPPNAME", r"a\'b"),
        ("PGOPTIONS", "-c a=b"),
        ("PGSSLMODE", ""),
        ("PGGSSENCMODE", "disable"),
        ("PGPASSFILE", "for-psql"),
    ];
    let all = [
        ("user", "v"),
        ("password", "it's"),
        ("database", "vdb"),
        ("application_name", r"a\'b"),
        ("options", "-c a=b"),
    ];
    for connection in ["", "postgres://", "postgres://127.0.0.1/", "fallback_application_name=f"] {
        assert_login(connection, &variables, &all);
    }
    assert_login("postgres://u:p@/db", &variables, &[("user", "u"), ("password", "p"), ("database", "db")]);
    let strict = [("PGSSLMODE", "require"), ("PGSSLCRL", "list"), ("PGSERVICE", "s")];
    assert_login(&format!("{PAIRS} sslmode=disable sslcrl=''"), &strict, &[("user", "u")]);
}

#[test]
fn a_password_file_gives_its_first_line_that_matches() {
    let lines = [
        "# 127.0.0.1:*:*:*:s3cr3t",
        "other.invalid:*:*:*:s3cr3t",
        "127.0.0.1:1:*:*:s3cr3t",
        r"\*:*:*:*:s3cr3t",
        "127.0.0.1:*:db",
        r"127.0.0.1:*:db:u:a\:b\\ c",
        "*:*:u:u:of the user's own database:ignored",
        "*:*:*:u:of any other",
    ];
    let files = folder().hidden("pgpass", lines.join("\r\n"));
    let path = files.join("pgpass");
    let variable = [("PGPASSFILE", path.to_str().unwrap())];
    assert_login(URL, &variable, &[("password", r"a:b\ c")]);
    assert_login(PAIRS, &variable, &[("password", "of the user's own database")]);
    assert_login(&format!("{PAIRS} password=given"), &variable, &[("password", "given")]);
    let in_string = format!("{PAIRS} dbname=d passfile='{}'", variable[0].1.replace('\\', r"\\"));
    assert_login(&in_string, &[], &[("password", "of any other")]);
    assert_eq!(attempt(&format!("{PAIRS} user=v"), &variable).0.unwrap().get("password"), None);

    let two_hosts = format!("{PAIRS} host=127.0.0.1,other.invalid hostaddr=127.0.0.1,127.0.0.1");
    assert_refused(&two_hosts, &variable, &["PGPASSFILE", "the same password"]);
    assert_refused(&format!("{PAIRS} passfile=absent"), &[], &["`passfile`", "absent"]);
    assert_login(PAIRS, &[("PGPASSFILE", "absent")], &[("user", "u")]);
}

#[test]
fn a_url_is_read_in_all_its_forms() {
    for (url, password, database) in [
        ("postgres://u:a%40b%2F@127.0.0.1:PORT/d%20b", "a@b/", "d b"),
        ("postgres://u:12/a+b?c=d:%@127.0.0.1:PORT/db", "12/a+b?c=d:%", "db"),
        ("postgres://u:p@[127.0.0.1]:PORT/db?options=-c%20a=b&", "p", "db"),
        ("postgres://127.0.0.1/d@b?port=PORT&user=u&password=p@q", "p@q", "d@b"),
        ("postgres://u:p@127.0.0.1:PORT,127.0.0.1:PORT/db?keepalives_count=3&client_encoding=UTF8", "p", "db"),
    ] {
        assert_login(url, &[], &[("user", "u"), ("password", password), ("database", database)]);
    }
}

#[test]
fn what_is_refused_is_named_and_no_password_is_shown() {
    for (rest, words) in [
        ("sslcrl=list", "`sslcrl` in the connection string is not supported"),
        ("password=s3cr3t gssencmode=require", "`gssencmode`"),
        ("service=s", "`service`"),
        ("sslpassword=s3cr3t", "`sslpassword`"),
        ("sslmod=require password=s3cr3t", "no option `sslmod`"),
        ("connect_timeout=s3cr3t", "`connect_timeout`"),
        ("ssl_max_protocol_version=TLSv1.1", "`ssl_max_protocol_version`"),
        ("password=a s3cr3t=b", "after the password"),
        ("password=a s3cr3t", "after `password`"),
        ("password='s3cr3t", "closing quote"),
        ("sslkey=k", "`sslcert`"),
        ("sslcert='-----BEGIN s3cr3t'", "path of a PEM file"),
        ("sslrootcert=absent.pem", "absent.pem"),
    ] {
        assert_refused(&format!("{PAIRS} {rest}"), &[], &[words]);
    }
    assert_refused("postgres://u:s3cr3t@127.0.0.1:PORT?pgbouncer=true", &[], &["no option `pgbouncer`"]);
    assert_refused("postgres://u:a@s3cr3t@127.0.0.1:PORT", &[], &["%40"]);
    assert_refused("mysql://u:s3cr3t@127.0.0.1:PORT/db?a=b", &[], &["neither a postgres:// URL"]);
    assert_refused("user=u port=PORT", &[], &["`host`", "PGHOST"]);
    for variable in [("PGSSLCRL", "list"), ("PGREQUIREAUTH", "md5"), ("PGSERVICE", "s"), ("PGSSLMODE", "s3cr3t")] {
        assert_refused(PAIRS, &[variable], &[variable.0]);
    }
}

#[test]
fn the_builders_choices_are_checked_and_its_string_is_not_shown() {
    let builder = || Postgres::builder("password=s3cr3t");
    assert_fails(builder().table("a\"; DROP").connect(), &["table's name"]);
    assert_fails(builder().pool_size(0).connect(), &["pool_size"]);
    assert_fails(builder().timeout(Duration::ZERO).connect(), &["timeout"]);
    assert!(!format!("{:?}", builder()).contains("s3cr3t"));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_text_arrives_as_it_was_quoted(text in r"([a '\\=&?@:/%#\n,é]|sslmode=require){1,8}") {
        let quoted = text.replace('\\', r"\\").replace('\'', r"\'");
        let encoded: String = text.bytes().map(|byte| format!("%{byte:02x}")).collect();
        for connection in [
            format!("{PAIRS} password='{quoted}' dbname = '{quoted}' sslmode=disable"),
            format!("postgres://u:{encoded}@127.0.0.1:PORT/{encoded}?sslmode=disable"),
        ] {
            let connect = |port: &str| Postgres::connect(&connection.replace("PORT", port)).map(drop);
            let login = observe(|port| connect(port).map_err(|error| error.to_string())).0.unwrap();
            prop_assert_eq!((&login["password"], &login["database"]), (&text, &text));
        }
    }
}
