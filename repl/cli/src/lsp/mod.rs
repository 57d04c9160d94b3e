//! The language server, on standard input and output.
//!
//! It never runs a piece. What is to be evaluated goes to a running dacapo, by the socket that `dacapo eval` uses.

mod answers;
mod commands;
mod document;

use std::collections::HashMap;
use std::io;
use std::sync::mpsc;

use dacapo_editing::Vocabulary;
use dacapo_host::internal::Failure;
use dacapo_lang::{Checker, Diagnostic, Notation, Options};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{PublishDiagnosticsParams, Uri};
use serde_json::{Value as Json, json};

use self::commands::Command;
use self::document::Document;
use crate::client::Address;

/// Why a request was not answered.
type Refusal = (ErrorCode, String);

struct Server {
    connection: Connection,
    /// By their URIs.
    documents: HashMap<String, Document>,
    vocabulary: Vocabulary,
    /// Remembers what has been evaluated, so that one file may use what another has defined.
    checker: Checker,
    notation: Option<Notation>,
    commands: mpsc::Sender<Command>,
}

/// `notation` is that of every document, whatever the editor says.
pub fn serve(options: Options, notation: Option<Notation>, address: Address) -> Result<(), Failure> {
    let (connection, threads) = Connection::stdio();
    let fail = |error| Failure::Error(Diagnostic::error(format!("the editor does not speak the protocol: {error}")));
    let (greeting, _) = connection.initialize_start().map_err(fail)?;
    let about = json!({"name": "dacapo", "version": env!("CARGO_PKG_VERSION")});
    connection
        .initialize_finish(greeting, json!({"capabilities": capabilities(), "serverInfo": about}))
        .map_err(fail)?;

    let (commands, waiting) = mpsc::channel::<Command>();
    let replies = connection.sender.clone();
    let run = move || waiting.iter().for_each(|command| command.run(&address, |reply| drop(replies.send(reply))));
    std::thread::Builder::new().name("commands".into()).spawn(run)?;
    let (vocabulary, checker) = (Vocabulary::new(&options.samples), Checker::new(options));
    let server = Server { connection, documents: HashMap::new(), vocabulary, checker, notation, commands };
    let was_shut_down = server.run();
    if was_shut_down { Ok(threads.join()?) } else { Err(io::Error::other("the editor left without `shutdown`").into()) }
}

fn capabilities() -> Json {
    json!({
        "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL},
        "completionProvider": {"triggerCharacters": [":", ">", "!"]},
        "hoverProvider": true,
        "inlayHintProvider": true,
        "codeActionProvider": true,
        "executeCommandProvider": {"commands": commands::ALL},
    })
}

impl Server {
    fn run(mut self) -> bool {
        let mut is_shut_down = false;
        loop {
            // While keys come faster than a text is checked, only its latest version is.
            if self.connection.receiver.is_empty() {
                self.publish_findings();
            }
            match self.connection.receiver.recv() {
                Ok(Message::Request(request)) if is_shut_down => {
                    self.send(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, "shut down".into()));
                }
                Ok(Message::Request(request)) => {
                    is_shut_down = request.method == request::Shutdown::METHOD;
                    self.answer(request);
                }
                Ok(Message::Notification(notification)) if notification.method != notice::Exit::METHOD => {
                    // A notification cannot be answered, not even to say that it made no sense.
                    let _ = self.take(notification);
                }
                Ok(Message::Response(_)) => {}
                _ => return is_shut_down,
            }
        }
    }

    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn take(&mut self, Notification { method, params }: Notification) -> Result<(), Refusal> {
        match &*method {
            notice::DidOpenTextDocument::METHOD => {
                let opened = read::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                let key = opened.uri.to_string();
                self.documents.extend(Document::open(opened, self.notation).map(|document| (key, document)));
            }
            notice::DidChangeTextDocument::METHOD => {
                let change: lsp_types::DidChangeTextDocumentParams = read(params)?;
                if let Some(document) = self.documents.get_mut(change.text_document.uri.as_str()) {
                    document.change(change.text_document.version, change.content_changes);
                }
            }
            notice::DidCloseTextDocument::METHOD => {
                let uri = read::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.documents.remove(uri.as_str());
                self.publish(PublishDiagnosticsParams::new(uri, Vec::new(), None));
            }
            _ => {}
        }
        Ok(())
    }

    fn publish_findings(&mut self) {
        let documents = self.documents.values_mut();
        let findings: Vec<_> = documents.filter_map(|document| document.unpublished(&self.checker)).collect();
        findings.into_iter().for_each(|findings| self.publish(findings));
    }

    fn publish(&self, findings: PublishDiagnosticsParams) {
        self.send(Notification::new(notice::PublishDiagnostics::METHOD.into(), findings));
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let answer = match &*method {
            request::Shutdown::METHOD => Ok(Json::Null),
            request::Completion::METHOD => read(params).map(|params| json!(self.complete(params))),
            request::HoverRequest::METHOD => read(params).map(|params| json!(self.hover(params))),
            request::InlayHintRequest::METHOD => read(params).map(|params| json!(self.hints(params))),
            request::CodeActionRequest::METHOD => read(params).map(|params| json!(self.actions(params))),
            request::ExecuteCommand::METHOD => match read(params).and_then(|params| self.command(id.clone(), params)) {
                Ok(command) => return drop(self.commands.send(command)),
                Err(refusal) => Err(refusal),
            },
            _ => Err((ErrorCode::MethodNotFound, format!("dacapo does not answer {method}"))),
        };
        self.send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(uri.as_str())
    }
}

fn read<T: serde::de::DeserializeOwned>(params: Json) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}
