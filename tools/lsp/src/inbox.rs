//! The messages that have arrived and wait for their turn. A request among them may be cancelled
//! by a later one.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufReader, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::rpc::{Message, read_message};

pub struct Inbox {
    receiver: Receiver<io::Result<Message>>,
    /// Those that were received early, to look for cancellations.
    queue: VecDeque<io::Result<Message>>,
    /// How many of them cancel the request with each id.
    cancellations: HashMap<Value, usize>,
}

impl Inbox {
    /// Reads on a thread of its own. Otherwise an editor that writes a long message while the server
    /// writes a long answer would leave both waiting forever.
    pub fn of(input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let mut input = BufReader::new(input);
        thread::Builder::new().spawn(move || {
            while let Some(message) = read_message(&mut input).transpose() {
                let has_failed = message.is_err();
                if sender.send(message).is_err() || has_failed {
                    break;
                }
            }
        })?;
        Ok(Self { receiver, queue: VecDeque::new(), cancellations: HashMap::new() })
    }

    /// Returns the next message, unless none comes within `patience` or the input has ended.
    pub fn next(&mut self, patience: Duration) -> Result<io::Result<Message>, RecvTimeoutError> {
        let Some(message) = self.queue.pop_front() else {
            return self.receiver.recv_timeout(patience);
        };
        if let Some(id) = cancelled_by(&message)
            && let Some(count @ 2..) = self.cancellations.remove(id)
        {
            self.cancellations.insert(id.clone(), count - 1);
        }
        Ok(message)
    }

    /// Returns whether a message that still waits cancels the request with this id.
    pub fn cancels(&mut self, id: &Value) -> bool {
        for message in self.receiver.try_iter() {
            if let Some(id) = cancelled_by(&message) {
                *self.cancellations.entry(id.clone()).or_default() += 1;
            }
            self.queue.push_back(message);
        }
        self.cancellations.contains_key(id)
    }
}

fn cancelled_by(message: &io::Result<Message>) -> Option<&Value> {
    match message {
        Ok(Message::Notification { method, params }) if method == "$/cancelRequest" => {
            params.get("id")
        }
        _ => None,
    }
}
