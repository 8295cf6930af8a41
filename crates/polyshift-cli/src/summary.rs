//! What a run prints, for people or for scripts, and its exit code.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use polyshift::solve::Report;
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Kind};

#[derive(Default)]
pub(crate) struct Summary {
    lines: String,
    fields: Map<String, Value>,
    failure: Option<Failure>,
}

impl Summary {
    /// Adds a line for people.
    pub(crate) fn line(&mut self, name: &str, text: impl Display) {
        self.lines += &format!("{name:<10}{}\n", text.to_string().trim_end().replace('\n', "\n          "));
    }

    /// Adds a key for scripts. A number that is not finite becomes null.
    pub(crate) fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    pub(crate) fn report(&mut self, report: &Report) {
        self.field("method", report.method());
        self.field("algorithm", report.method());
        self.field("converged", report.converged());
        self.field("iterations", report.iterations());
        self.field("residual", report.residual());
        self.field("error_bound", report.error_bound());
        self.field("shift_applications", report.shift_applications());

        let work =
            [counted(report.iterations(), "iteration"), counted(report.shift_applications(), "shift application")];
        let missed = if report.converged() { "" } else { ", which is above the tolerance," };
        self.line("residual", format!("{:.2e}{missed} after {} and {}", report.residual(), work[0], work[1]));
        if let Some(bound) = report.error_bound() {
            self.line("error", format!("at most {} of the solution's norm", rounded_up(bound, 2)));
        }
    }

    pub(crate) fn seconds(&mut self, [read, setup, solve]: [f64; 3]) {
        self.field("seconds", json!({ "read": read, "setup": setup, "solve": solve }));
        self.line("seconds", format!("{read:.3} to read, {setup:.3} to set up, {solve:.3} to compute"));
    }

    /// Keeps what is known of a run that failed.
    pub(crate) fn failing(self, failure: Failure) -> Self {
        Self { failure: Some(failure), ..self }
    }

    pub(crate) fn print(mut self, as_json: bool) -> ExitCode {
        let mut code = 0;
        if let Some(Failure { kind, message }) = &self.failure {
            let name;
            (name, code) = match kind {
                Kind::Usage => ("usage", 2),
                Kind::Input => ("input", 1),
                Kind::Convergence => ("convergence", 1),
            };
            self.fields.insert("failure".into(), json!({ "kind": name, "message": message }));
            if *kind == Kind::Convergence {
                self.fields.insert("converged".into(), false.into());
            }
        }
        let text = if as_json { format!("{}\n", Value::Object(self.fields)) } else { self.lines };
        // A reader that has closed the pipe has all it wants.
        if let Err(error) = io::stdout().write_all(text.as_bytes())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            tell("error", format!("cannot write to standard output: {error}"));
            code = code.max(1);
        }
        if let Some(failure) = self.failure {
            tell("error", failure.message);
        }
        ExitCode::from(code)
    }
}

impl From<Failure> for Summary {
    fn from(failure: Failure) -> Self {
        Self::default().failing(failure)
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn tell(level: &str, message: impl Display) {
    // In one write, so that the messages of MPI ranks do not mix.
    let _ = io::stderr().write_all(format!("{level}: {message}\n").as_bytes());
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A bound in scientific notation that is still a bound.
pub(crate) fn rounded_up(bound: f64, decimals: usize) -> String {
    let nearest = format!("{bound:.decimals$e}");
    match nearest.parse::<f64>() {
        Ok(shown) if shown < bound => {
            format!("{:.decimals$e}", shown + 10.0_f64.powf(bound.log10().floor() - decimals as f64))
        }
        _ => nearest,
    }
}
