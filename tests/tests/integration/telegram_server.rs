//! A Bot API server on loopback that refuses what the real one is documented to refuse.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

#[derive(Default)]
pub struct State {
    /// Each message that the bot sent; its id is its place plus one.
    pub messages: Vec<Value>,
    /// Every request, with its method in lower case.
    pub requests: Vec<(String, Value)>,
    /// Responses for the next `sendMessage` or `editMessageText` calls.
    pub failures: VecDeque<Value>,
}

pub fn refusal(description: &str) -> Value {
    json!({"ok": false, "error_code": 400, "description": format!("Bad Request: {description}")})
}

pub fn chat(id: i64) -> Value {
    json!({"id": id, "type": if id > 0 { "private" } else { "supergroup" }})
}

/// Returns the address.
pub fn serve(state: Arc<Mutex<State>>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(|stream| exchange(&stream.unwrap(), &state)));
    address
}

fn exchange(mut stream: &TcpStream, state: &Mutex<State>) {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> =
        reader.by_ref().lines().map(|line| line.unwrap().to_lowercase()).take_while(|line| !line.is_empty()).collect();
    let mut body =
        vec![0; head.iter().find_map(|line| line.strip_prefix("content-length: ")).unwrap().parse().unwrap()];
    reader.read_exact(&mut body).unwrap();
    let method = head[0].split(' ').nth(1).unwrap().rsplit('/').next().unwrap();
    let (request, mut state) = (serde_json::from_slice::<Value>(&body).unwrap(), state.lock().unwrap());
    state.requests.push((method.to_owned(), request.clone()));
    let response =
        state.respond(method, &request).map_or_else(|refusal| refusal, |result| json!({"ok": true, "result": result}));
    let (status, text) = (response["error_code"].as_u64().unwrap_or(200), response.to_string());
    write!(stream, "HTTP/1.1 {status} -\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{text}", text.len()).unwrap();
}

/// The text that a user would see.
fn rendered(request: &Value) -> Result<String, Value> {
    let bare = request["text"].as_str().unwrap().replace("<code>", "").replace("</code>", "");
    let entities = ["&lt;", "&gt;", "&amp;"].iter().map(|entity| bare.matches(entity).count()).sum::<usize>();
    if request["parse_mode"] != "HTML" || bare.contains(['<', '>']) || bare.matches('&').count() != entities {
        return Err(refusal("can't parse entities"));
    }
    let text = bare.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
    if (1..=4096).contains(&text.encode_utf16().count()) { Ok(text) } else { Err(refusal("message is too long")) }
}

pub fn buttons(message: &Value) -> impl Iterator<Item = &Value> {
    message["reply_markup"]["inline_keyboard"].as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap())
}

impl State {
    fn respond(&mut self, method: &str, request: &Value) -> Result<Value, Value> {
        if method == "answercallbackquery" {
            let fits = request["text"].as_str().unwrap_or_default().chars().count() <= 200;
            return if fits { Ok(json!(true)) } else { Err(refusal("MESSAGE_TOO_LONG")) };
        }
        self.failures.pop_front().map_or(Ok(()), Err)?;
        if buttons(request).any(|button| !(1..=64).contains(&button["callback_data"].as_str().unwrap().len())) {
            return Err(refusal("BUTTON_DATA_INVALID"));
        }
        let id = request["message_id"].as_u64().map_or(self.messages.len() + 1, |id| id as usize);
        let message = json!({
            "message_id": id, "date": 1, "chat": chat(request["chat_id"].as_i64().unwrap()),
            "text": rendered(request)?, "reply_markup": request["reply_markup"],
        });
        match method {
            "sendmessage" => self.messages.push(message.clone()),
            "editmessagetext" if self.messages[id - 1] == message => {
                return Err(refusal(
                    "message is not modified: specified new message content and reply markup are exactly the same as a current content and reply markup of the message",
                ));
            }
            "editmessagetext" => self.messages[id - 1] = message.clone(),
            _ => return Err(refusal("method not found")),
        }
        Ok(message)
    }
}
