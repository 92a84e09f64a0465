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
    /// What users sent, with ids from 1000.
    pub heard: Vec<Value>,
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

pub fn bot_user() -> Value {
    json!({"id": 9, "is_bot": true, "first_name": "Shop", "username": "shop_bot"})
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
    let mut bare = request["text"].as_str().unwrap().replace("<code>", "").replace("</code>", "");
    if let Some((_, mention)) = bare.strip_prefix("<a href=\"tg://user").and_then(|rest| rest.split_once("\">")) {
        bare = mention.replacen("</a>", "", 1);
    }
    let entities = ["&lt;", "&gt;", "&amp;"].iter().map(|entity| bare.matches(entity).count()).sum::<usize>();
    if request["parse_mode"] != "HTML" || bare.contains(['<', '>']) || bare.matches('&').count() != entities {
        return Err(refusal("can't parse entities"));
    }
    let text = bare.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
    if (1..=4096).contains(&text.encode_utf16().count()) { Ok(text) } else { Err(refusal("message is too long")) }
}

pub fn buttons(message: &Value) -> impl Iterator<Item = &Value> {
    message["reply_markup"]["inline_keyboard"].as_array().into_iter().flatten().flat_map(|row| row.as_array().unwrap())
}

impl State {
    /// A message as another one quotes it: without its own quote.
    pub fn quoted(&self, id: &Value) -> Option<Value> {
        let mut message = self.messages.iter().chain(&self.heard).find(|message| message["message_id"] == *id)?.clone();
        message.as_object_mut()?.remove("reply_to_message");
        Some(message)
    }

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
        let mut message = self.messages.get(id - 1).cloned().unwrap_or_else(|| {
            let chat = chat(request["chat_id"].as_i64().unwrap());
            json!({"message_id": id, "date": 1, "chat": chat, "from": bot_user()})
        });
        message["text"] = rendered(request)?.into();
        // A message shows no markup but an inline keyboard.
        if request["reply_markup"]["inline_keyboard"].is_array() {
            message["reply_markup"] = request["reply_markup"].clone();
        } else if method == "editmessagetext" {
            return Err(refusal("inline keyboard expected"));
        }
        let quoted = self.quoted(&request["reply_parameters"]["message_id"]);
        if let Some(topic) =
            request.get("message_thread_id").or(quoted.as_ref().and_then(|q| q.get("message_thread_id")))
        {
            (message["message_thread_id"], message["is_topic_message"]) = (topic.clone(), true.into());
        }
        if let Some(quoted) = quoted {
            message["reply_to_message"] = quoted;
        }
        match method {
            "sendmessage" => self.messages.push(message.clone()),
            "editmessagetext" if self.messages[id - 1].get("reply_markup").is_none() => {
                return Err(refusal("message can't be edited"));
            }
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
