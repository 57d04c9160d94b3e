//! Drawings on their way to the pages. What stands on each canvas is kept, for a page that joins or reloads.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::Arc;

use dacapo_lang::{Event, Value};
use serde_json::{Value as Json, json};

use super::media::Media;

/// Bytes of JSON for one canvas, beyond which its oldest drawings are forgotten.
const ROOM: usize = 256 << 10;
const MOST_CANVASES: usize = 64;

#[derive(Default)]
struct Standing {
    drawings: VecDeque<(usize, Json)>,
    size: usize,
    touched: f64,
}

pub struct Canvases {
    media: Arc<Media>,
    /// By each canvas's name.
    standing: BTreeMap<String, Standing>,
}

impl Canvases {
    pub fn new(media: Arc<Media>) -> Self {
        Self { media, standing: BTreeMap::new() }
    }

    pub fn take(&mut self, event: &Event) -> Json {
        let values: Json = event.values.iter().map(|value| self.json(value)).collect();
        let (canvas, is_opaque) = (values[0][1].to_string(), values[1][3].as_f64() >= Some(1.0));
        let drawing = json!({"t": event.seconds, "name": event.name, "values": values});
        match &*event.name {
            "close" => _ = self.standing.remove(&canvas),
            "open" | "clear" | "path" | "text" | "image" | "shader" => {
                let standing = self.standing.entry(canvas).or_default();
                if &*event.name == "clear" && is_opaque {
                    *standing = Standing::default();
                }
                standing.add(drawing.clone(), event.seconds);
            }
            _ => {}
        }
        if self.standing.len() > MOST_CANVASES {
            let oldest = self.standing.values().map(|standing| standing.touched).fold(f64::INFINITY, f64::min);
            self.standing.extract_if(.., |_, standing| standing.touched == oldest).next();
        }
        drawing
    }

    pub fn standing(&self) -> Vec<&Json> {
        self.standing.values().flat_map(|standing| &standing.drawings).map(|(_, drawing)| drawing).collect()
    }

    /// A file's path gives way to its number and its name.
    fn json(&self, value: &Value) -> Json {
        match value {
            Value::Bool(truth) => (*truth).into(),
            Value::Text(text) | Value::Symbol(text) => (**text).into(),
            Value::List(items) => match &**items {
                [Value::Symbol(tag), Value::Text(path)] if matches!(&**tag, "picture" | "movie") => {
                    let path = Path::new(&**path);
                    json!([tag, self.media.offer(path), path.file_name().map(|name| name.to_string_lossy())])
                }
                items => items.iter().map(|item| self.json(item)).collect(),
            },
            other => other.as_f64().into(),
        }
    }
}

impl Standing {
    fn add(&mut self, drawing: Json, time: f64) {
        let size = drawing.to_string().len();
        self.drawings.push_back((size, drawing));
        (self.size, self.touched) = (self.size + size, time);
        while self.size > ROOM && self.drawings.len() > 1 {
            self.size -= self.drawings.pop_front().map_or(0, |(size, _)| size);
        }
    }
}
