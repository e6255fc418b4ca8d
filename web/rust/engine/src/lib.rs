//! Hedgerow's functions as the page's worker calls them. Files come as bytes; options and answers are JSON, in the
//! shapes of `web/src/engine/protocol.ts`.

mod comparison;
mod conversion;
mod folder;
mod message;
mod simplification;
mod source;
mod validation;

use hedgerow::Syntax;
use serde_json::{Value, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use folder::Folder;
use message::Message;
use source::Source;

const FIRST_HEAP_SIZE: usize = 64 << 20;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = reportPanic)]
    fn report_panic(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    // A panic ends in a trap, which says nothing of its cause.
    std::panic::set_hook(Box::new(|panic| report_panic(&panic.to_string())));
    // The allocator would grow the memory 64 KiB at a time, and each step is slow in a browser. It keeps what is freed.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(FIRST_HEAP_SIZE)));
}

/// The result of the work, if it has one, with all that was said on the way.
fn answer(work: impl FnOnce(&mut Vec<Message>) -> Result<Value, Message>) -> String {
    let mut messages = Vec::new();
    let result = work(&mut messages).map_err(|error| messages.insert(0, error)).ok();
    json!({ "result": result, "messages": messages }).to_string()
}

/// Every syntax that is read, and what can be done with it.
#[wasm_bindgen]
pub fn syntaxes() -> String {
    let describe = |syntax: &Syntax| {
        json!({
            "name": syntax.name(),
            "extension": syntax.extension(),
            "isTarget": Syntax::ALL.contains(syntax),
            "takesSchematron": syntax.takes_schematron(),
        })
    };
    Value::from_iter(Syntax::READABLE.iter().map(describe)).to_string()
}

#[wasm_bindgen]
pub fn convert(source: &Source, writing: &str) -> Result<String, JsError> {
    let writing = serde_json::from_str(writing)?;
    Ok(answer(|messages| conversion::run(source, &writing, messages)))
}

#[wasm_bindgen]
pub fn simplify(source: &Source, examples: Folder, how: &str) -> Result<String, JsError> {
    let how = serde_json::from_str(how)?;
    Ok(answer(|messages| simplification::run(source, &examples, &how, messages)))
}

#[wasm_bindgen]
pub fn validate(source: &Source, documents: Folder, checking: &str) -> Result<String, JsError> {
    let checking = serde_json::from_str(checking)?;
    Ok(answer(|messages| validation::run(source, &documents, &checking, messages)))
}

#[wasm_bindgen]
pub fn compare(old: &Source, new: &Source, how: &str, baseline: Option<Vec<u8>>) -> Result<String, JsError> {
    let how = serde_json::from_str(how)?;
    Ok(answer(|messages| comparison::run([old, new], &how, baseline.as_deref(), messages)))
}
