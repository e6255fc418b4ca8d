//! Standard output and standard error: formats, colors, progress, and pipes that close.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::args::{Format, Messages};
use super::status::Status;
use crate::{Diagnostic, Error, ErrorKind, Location};

/// How long a command runs before a spinner appears. Most have ended by then.
const BEFORE_PROGRESS: Duration = Duration::from_secs(1);

/// The spinner, shared with the thread that starts it. `has_ended` keeps that from starting it too late.
#[derive(Default)]
struct Progress {
    bar: Option<ProgressBar>,
    has_ended: bool,
}

/// Where all that the command prints goes through.
pub struct Console {
    pub format: Format,
    pub is_quiet: bool,
    pub is_verbose: bool,
    has_color: bool,
    progress: Arc<Mutex<Progress>>,
}

/// Text from a file, made safe for one line of a terminal.
pub fn one_line(text: &str) -> String {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(|character| if character.is_control() { character.escape_default().to_string() } else { character.into() })
        .collect()
}

/// The count with its noun: `1 loss`, `2 losses`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

impl Console {
    pub fn new(args: &Messages) -> Self {
        let has_color = match args.color {
            clap::ColorChoice::Auto => anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == clap::ColorChoice::Always,
        };
        let progress = Arc::<Mutex<Progress>>::default();
        if io::stderr().is_terminal() && !args.quiet && args.message_format == Format::Human {
            let progress = progress.clone();
            // If no thread can be started, there is simply no spinner.
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(BEFORE_PROGRESS);
                let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
                if let (false, Ok(style)) =
                    (progress.has_ended, ProgressStyle::with_template("{spinner} working, {elapsed}"))
                {
                    progress
                        .bar
                        .insert(ProgressBar::new_spinner().with_style(style).with_elapsed(BEFORE_PROGRESS))
                        .enable_steady_tick(Duration::from_millis(100));
                }
            });
        }
        Self { format: args.message_format, is_quiet: args.quiet, is_verbose: args.verbose, has_color, progress }
    }

    pub fn end_progress(&self) {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.has_ended = true;
        if let Some(bar) = progress.bar.take() {
            bar.finish_and_clear();
        }
    }

    /// Hides the spinner while something is written.
    fn without_progress<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.progress.lock().unwrap_or_else(PoisonError::into_inner).bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Prints a result. A reader that has gone away is no error.
    pub fn print(&self, text: &str) -> Result<Status, Error> {
        self.print_bytes(text.as_bytes())
    }

    /// The same for a result in any encoding.
    pub fn print_bytes(&self, bytes: &[u8]) -> Result<Status, Error> {
        match self.without_progress(|| io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::new(ErrorKind::File, format!("cannot write the result: {error}")))
            }
            _ => Ok(Status::Done),
        }
    }

    pub fn print_json(&self, value: &Value) -> Result<Status, Error> {
        self.print(&format!("{value:#}\n"))
    }

    /// Writes lines to standard error, where there is nobody to tell if that fails.
    pub fn line(&self, text: &str) {
        _ = self
            .without_progress(|| anstream::AutoStream::always(io::stderr()).write_all(format!("{text}\n").as_bytes()));
    }

    /// The word in the color of its level.
    pub fn styled(&self, level: &str, word: &str) -> String {
        let style = match level {
            _ if !self.has_color => Style::new(),
            "error" => AnsiColor::BrightRed.on_default().bold(),
            "warning" => AnsiColor::Yellow.on_default().bold(),
            "success" => AnsiColor::Green.on_default().bold(),
            _ => Style::new().bold(),
        };
        format!("{style}{word}{style:#}")
    }

    /// Whether messages of this level are shown.
    pub fn shows(&self, level: &str) -> bool {
        !self.is_quiet || level == "error"
    }

    /// Shows one message in the chosen format. `details` are further fields for JSON.
    pub fn message(&self, level: &str, place: Option<(&str, usize, usize)>, message: &str, details: Value) {
        if self.shows(level) {
            self.line(&self.formatted(level, place, message, details));
        }
    }

    /// The line that [`message`](Console::message) shows.
    pub fn formatted(
        &self,
        level: &str,
        place: Option<(&str, usize, usize)>,
        message: &str,
        mut details: Value,
    ) -> String {
        if self.format == Format::Json {
            (details["level"], details["message"]) = (level.into(), message.into());
            (details["file"], details["line"], details["column"]) =
                (place.map(|at| at.0).into(), place.map(|at| at.1).into(), place.map(|at| at.2).into());
            return details.to_string();
        }
        let place = place.map(|(file, line, column)| format!("{file}:{line}:{column}: ")).unwrap_or_default();
        format!("{}{}: {}", one_line(&place), self.styled(level, level), one_line(message))
    }

    pub fn message_at(&self, level: &str, location: Option<&Location>, message: &str, details: Value) {
        let file = location.map(|at| at.file.to_string_lossy()).unwrap_or_default();
        self.message(level, location.map(|at| (&*file, at.line, at.column)), message, details);
    }

    /// A message that has no place.
    pub fn say(&self, level: &str, message: &str) {
        self.message(level, None, message, json!({}));
    }

    /// Shows the first few, or all if the user wants detail.
    pub fn diagnostics(&self, level: &str, all: &[Diagnostic]) {
        const MOST: usize = 10;
        let shown = if self.is_verbose { usize::MAX } else { MOST };
        all.iter().take(shown).for_each(|diagnostic| self.diagnostic(level, diagnostic));
        if let Some(more @ 1..) = all.len().checked_sub(shown) {
            self.say("note", &format!("there are {more} more {level}s; `--verbose` shows them"));
        }
    }

    /// One diagnostic in the chosen format. That for people shows the source.
    pub fn diagnostic(&self, level: &str, diagnostic: &Diagnostic) {
        if self.format != Format::Human {
            self.message_at(
                level,
                diagnostic.location().as_ref(),
                diagnostic.message(),
                json!({ "help": diagnostic.help() }),
            );
        } else if self.shows(level) {
            self.line(&diagnostic.render(self.has_color));
        }
    }
}
