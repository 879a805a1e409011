//! What a search of the whole model found.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{
    Json, Object, PAGE, Page, closed, counted, cut_off_lines, example_lines, listed, location_text,
    place_text, stats, timeline,
};
use crate::model::Network;
use crate::paper::Method;
use crate::semantics::Run;
use crate::solve::Survey;
use crate::syntax::Span;

/// Parts of the model that play no role, each with its name and its place.
struct Unused {
    key: &'static str,
    heading: &'static str,
    parts: Vec<(String, Span)>,
}

fn unused(network: &Network, survey: &Survey) -> [Unused; 3] {
    let locations = survey.unreached.iter().map(|&(process, location)| {
        let span = network.processes[process.index()].locations[location.index()].span;
        (location_text(network, process, location), span)
    });
    let edges = survey.unfired.iter().map(|(process, edge)| {
        let process = &network.processes[process.index()];
        let edge = &process.edges[edge.index()];
        let [source, target] =
            [edge.source, edge.target].map(|at| &process.locations[at.index()].name);
        (format!("{}: {source} → {target}", process.name), edge.span)
    });
    let channels = survey.unpaired.iter().map(|channel| &network.channels[channel.index()]);
    let channels = channels.map(|channel| (channel.name.clone(), channel.span));
    [
        Unused { key: "unreached", heading: "Locations never reached", parts: locations.collect() },
        Unused { key: "unfired", heading: "Edges that never fire", parts: edges.collect() },
        Unused {
            key: "unpaired",
            heading: "Channels without a partner",
            parts: channels.collect(),
        },
    ]
}

/// The places of the edges on the cycle of a lasso.
fn cycle_places(network: &Network, lasso: &Run) -> Vec<String> {
    let firings = lasso.steps.iter().skip(lasso.loop_from.unwrap_or(0)).flat_map(|s| &s.firings);
    let mut spans: Vec<_> = firings.map(|firing| firing.edge_in(network).span).collect();
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup();
    spans.into_iter().map(|span| place_text(network, span)).collect()
}

/// The findings as JSON.
pub fn json<'a>(network: &'a Network, survey: &'a Survey) -> Object<'a> {
    let json = Json::new(network);
    let part =
        |(name, span): &(String, Span)| json!({"name": name, "place": place_text(network, *span)});
    let cycle = |run| json.run(Object::default().with("places", cycle_places(network, run)), run);
    unused(network, survey)
        .iter()
        .fold(stats::json(&survey.stats), |object, unused| {
            object.with(unused.key, unused.parts.iter().map(part).collect::<Value>())
        })
        .with_list(
            "deadlocks",
            survey.deadlocks.iter().map(|one| json.example(Object::default(), one)),
        )
        .with_some("ends_in", survey.ends_in.as_ref().map(|goal| goal.text.as_str()))
        .with_list("zeno", survey.zeno.iter().map(cycle))
}

/// The findings as text.
pub fn page(network: &Network, survey: &Survey) -> Page {
    let mut page = Page::default();
    page.line("");
    let states =
        counted((&survey.stats.discrete_states).try_into().unwrap_or(u64::MAX), "discrete state");
    match survey.stats.stopped {
        None => page.line(format!("Explored all of the model: {states}.")),
        Some(stop) => {
            page.lines(cut_off_lines(stop, Method::Exact));
            page.line(format!("What follows holds for the {states} seen so far."));
        }
    }
    let so_far = if survey.stats.stopped.is_some() { " (so far)" } else { "" };
    for Unused { heading, parts, .. } in unused(network, survey) {
        // The instances of a template share their place in the file.
        let mut by_place = BTreeMap::<_, Vec<_>>::new();
        for (name, span) in parts {
            by_place.entry((span.start, span.end)).or_default().push(name);
        }
        let line = |((start, end), names)| {
            format!("{}  {}", place_text(network, Span { start, end }), listed(names, 4))
        };
        if !by_place.is_empty() {
            page.section(&format!("{heading}{so_far}"), by_place.into_iter().map(line).collect());
        }
    }
    for example in &survey.deadlocks {
        page.section("A deadlock", example_lines(network, example, PAGE));
    }
    for lasso in &survey.zeno {
        let places = format!("Its edges are at {}.", listed(cycle_places(network, lasso), 8));
        page.section(
            "A cycle that can spin in zero time",
            closed(timeline(network, lasso, PAGE), [places]),
        );
    }

    let live = match &survey.ends_in {
        Some(goal) => format!("no state is deadlocked, but for those in the goal {}", goal.text),
        None => "no state is deadlocked".into(),
    };
    let clean = [
        (survey.unreached.is_empty(), "every location is reached"),
        (survey.unfired.is_empty(), "every edge fires"),
        (survey.unpaired.is_empty() && !network.channels.is_empty(), "no channel lacks a partner"),
        (survey.deadlocks.is_empty(), &live),
        (survey.zeno.is_empty(), "no cycle spins in zero time"),
    ];
    let clean: Vec<_> =
        clean.iter().filter(|(holds, _)| *holds).map(|(_, text)| text.to_string()).collect();
    if survey.stats.stopped.is_none() && !clean.is_empty() {
        page.section("What is fine", clean);
    }
    page
}
