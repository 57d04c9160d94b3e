//! A value as a message shows it: short, whatever its size, and without running any Ruby.

use super::{Value, spelling};

/// In characters.
const LONGEST: usize = 60;
/// Working out the digits of a larger number takes long.
const MOST_BITS: u64 = 1 << 13;

impl Value {
    pub fn brief(&self) -> String {
        let mut text = String::new();
        write(self, &mut text, &mut Vec::new());
        match text.char_indices().nth(LONGEST) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }
}

/// `open` are the containers around the value.
fn write(value: &Value, text: &mut String, open: &mut Vec<Option<usize>>) {
    match value {
        Value::String(long) => *text += &spelling::quoted(&long.get().chars().take(LONGEST + 1).collect::<String>()),
        Value::Object(object) => *text += &format!("#<{}>", object.class_name()),
        _ if value.bits() > MOST_BITS => *text += &format!("a number of {} bits", value.bits()),
        _ if let Some(spelt) = spelling::of(value) => *text += &spelt,
        _ => {
            let ([opening, closing], _) = spelling::part(value, 0);
            *text += opening;
            if open.contains(&value.address()) {
                *text += "...";
            } else {
                open.push(value.address());
                for (separator, item) in (0..).map_while(|index| spelling::part(value, index).1) {
                    if text.len() > 4 * LONGEST || open.len() > 4 * LONGEST {
                        break;
                    }
                    *text += separator;
                    write(&item, text, open);
                }
                open.pop();
            }
            *text += closing;
        }
    }
}
