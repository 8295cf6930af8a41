//! What `denoise` says of a result, or of a failure.

use itertools::Itertools;
use polyshift::shift::Family;
use polyshift::solve::SolveError;
use polyshift::tasks::{ChannelFilter, Choice, Denoised, TaskError, Validation};
use serde_json::json;

use crate::args::Denoise;
use crate::failure::Failure;
use crate::input::Input;
use crate::progress::Progress;
use crate::summary::{Summary, counted, rounded_up, tell};

/// The library's remedies, in the flags that this command has.
const FLAGS: [(&str, &str); 8] = [
    ("allow more iterations, or use a faster method", "use a smaller --gamma, --order 1 or a looser --tol"),
    ("it has no guarantee for this filter, so use the automatic method", "use a smaller --gamma, or --order 1"),
    ("use a weaker penalty, or order 1", "use a smaller --gamma, or --order 1"),
    ("add a constant to h so that it is not zero at any eigenvalue", "use a smaller --gamma, or --order 1"),
    ("a looser tolerance", "a looser --tol"),
    ("give the noise level", "give --noise"),
    ("give a stronger penalty", "give a larger --gamma"),
    ("order 1 stays", "--order 1 stays"),
];
/// People are shown no more lines of one kind than this.
const MAX_LINES: usize = 8;

pub(super) fn describe<X, const D: usize, F: Family<D>>(
    x: &Denoised<X, D, F>,
    choice: Option<&Choice>,
    input: &Input<'_, D>,
    args: &Denoise,
    progress: &Progress,
) -> Summary {
    let mut summary = input.summary();
    let gamma = x.penalties().map(|gamma| format!("{gamma:.3e}").parse().unwrap_or(gamma)).iter().join(",");
    if args.names_the_model() {
        summary.line("gamma", format!("{gamma} at order {}", args.order()));
    } else {
        summary.line(
            "filter",
            x.filters().iter().take(MAX_LINES).map(|own| filter_line(own, x.filters().len())).join("\n"),
        );
    }
    summary.field("gamma", &x.penalties()[..]);
    summary.field("order", args.order());
    summary.field("filter", x.filter().symbol().to_string());
    let filter = |own: &ChannelFilter<D, F>| {
        let channels = own.channels().iter().map(|channel| channel + 1).collect_vec();
        json!({ "channels": channels, "filter": own.filter().symbol().to_string(), "own_levels": own.own_levels() })
    };
    summary.field("filters", x.filters().iter().map(filter).collect_vec());
    choice.inspect(|choice| summary.line("chosen by", choice));
    let choice = choice.map(|choice| {
        json!({
            "criterion": choice.criterion(),
            "noise": choice.noise(),
            "degrees_of_freedom": choice.degrees_of_freedom(),
            "at_limit": choice.is_at_limit(),
        })
    });
    summary.field("choice", choice);
    gaps(&mut summary, x.gaps(), x.validations(), input.signal.channels());

    let report = x.report();
    summary.line("method", report.method());
    summary.report(report);
    summary.field("largest_error_bound", report.largest_error_bound());
    summary.field("largest_error_estimate", report.largest_error_estimate());
    match (report.largest_error_bound(), report.largest_error_estimate()) {
        _ if x.gaps() == 0 => {}
        (Some(bound), _) => {
            summary.line("error", format!("proven to be at most {} in any value", rounded_up(bound, 2)))
        }
        (None, Some(error)) => summary.line("error", format!("about {error:.1e} in any value (an estimate)")),
        (None, None) => {}
    }
    summary.seconds(progress.seconds());

    let warnings = x.warnings().iter().map(|warning| {
        let place = warning.channel().map_or(String::new(), |channel| in_channel(channel, input.signal.channels()));
        with_flags(format!("{}{}{warning}", place.trim_start(), if place.is_empty() { "" } else { ", " }))
    });
    let warnings = warnings.collect_vec();
    warnings.iter().take(MAX_LINES).for_each(|warning| tell("warning", warning));
    summary.field("warnings", warnings);
    summary
}

fn filter_line<const D: usize, F: Family<D>>(own: &ChannelFilter<D, F>, filters: usize) -> String {
    let channels = match own.channels() {
        _ if filters == 1 => String::new(),
        [only] => format!(" for channel {}", only + 1),
        some if some.len() <= MAX_LINES => {
            format!(" for channels {}", some.iter().map(|channel| channel + 1).join(", "))
        }
        many => format!(" for {} channels", many.len()),
    };
    format!(
        "{}{channels}{}",
        own.filter().symbol(),
        if own.own_levels() { ", about each vertex's own level" } else { "" }
    )
}

fn gaps(summary: &mut Summary, gaps: usize, validations: &[Validation], channels: usize) {
    if gaps > 0 {
        summary.line("filled", counted(gaps, "gap"));
    }
    summary.field("gaps", gaps);
    if !validations.is_empty() {
        let line = |own: &Validation| format!("{own}{}", in_channel(own.channel(), channels));
        summary.line("validated", validations.iter().take(MAX_LINES).map(line).join("\n"));
    }
    let validation = |own: &Validation| {
        let (channel, hidden) = (own.channel() + 1, own.hidden());
        json!({ "channel": channel, "hidden": hidden, "mean_error": own.mean_error(), "rms_error": own.rms_error() })
    };
    summary.field("validation", validations.iter().map(validation).collect_vec());
}

/// Names vertices by their labels, and counts channels from 1.
pub(super) fn failed<const D: usize>(error: TaskError, input: &Input<'_, D>, progress: &Progress) -> Summary {
    let (mut summary, place) = (input.summary(), |channel| in_channel(channel, input.signal.channels()));
    if let TaskError::Solve(SolveError::NotConverged(run)) = &error {
        summary.report(run.report());
        summary.seconds(progress.seconds());
    }
    summary.failing(match error {
        TaskError::Solve(SolveError::NoReadings { vertex, channel, .. }) => Failure::input(format!(
            "vertex {} has no reading{}, nor has any vertex connected to it, so nothing determines its value; give \
             that component a reading, or remove it",
            input.label(0..D, vertex),
            place(channel)
        )),
        TaskError::EmptyChannel { channel, .. } => {
            Failure::input(format!("the signal has no readings{}, so there is nothing to fill it from", place(channel)))
        }
        TaskError::Solve(error) => Failure { message: with_flags(error.to_string()), ..error.into() },
        other => other.into(),
    })
}

fn in_channel(channel: usize, channels: usize) -> String {
    if channels == 1 { String::new() } else { format!(" in channel {} of {channels}", channel + 1) }
}

fn with_flags(message: String) -> String {
    FLAGS.iter().fold(message, |message, (call, flag)| message.replace(call, flag))
}
