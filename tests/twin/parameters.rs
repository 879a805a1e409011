//! Formulas against the region graph. Some of a network's constants become terms in two parameters,
//! which have the old values at one point. Equal constants put that point on the faces between
//! pieces, and zonescope itself tries a point of every other piece with zones.

use std::cell::Cell;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::bounds::NAMES;
use crate::generate::{self, Queries, Question, rivals};
use crate::net::{Dialect, Net};
use crate::oracle::{Oracle, finite};
use crate::runs::Time;
use crate::trial::{Outcome, Trial};

const SCALE: i64 = 10_000;
const FLAGS: [&str; 6] =
    ["--param", "A=2500..7500", "--param", "B=15000..25000", "--max-states", "600"];
const POINT: [(&str, i64); 2] = [("A", 5_000), ("B", 20_000)];
const ALONE: &[&str] = &["merging,no-simulation", "simulation,no-merging"];

/// Two in three of the times that bound or set a clock get a parameter.
fn with_parameters(text: String) -> String {
    let (mut edited, mut count) = (String::new(), 0);
    for word in text.split_inclusive(|c: char| !c.is_ascii_digit()) {
        let digits = word.trim_end_matches(|c: char| !c.is_ascii_digit());
        let statement = edited.rsplit([';', '\n']).next().unwrap_or("");
        let is_time = digits.ends_with("0000") && !statement.contains("clock");
        let is_free = is_time && !edited.ends_with("* ") && !edited.ends_with("+ ");
        count += usize::from(is_free);
        edited += &match count % 3 {
            1 if is_free => word.replacen(digits, &format!("(2 * A + {digits} - 10000)"), 1),
            2 if is_free => word.replacen(digits, &format!("({digits} + B - 20000)"), 1),
            _ => word.into(),
        };
    }
    edited.replacen("typedef", "const int A = 0, B = 0; typedef", 1)
}

fn term(text: &str) -> Time {
    let factor = |it: &str| {
        POINT
            .iter()
            .find(|(name, _)| *name == it)
            .map_or_else(|| it.parse().unwrap(), |it| Time::from(it.1))
    };
    let product = |it: &str| match it.strip_prefix('-') {
        Some(rest) => -rest.split('*').map(factor).product::<Time>(),
        None => it.split('*').map(factor).product(),
    };
    text.replace(" - ", " + -").split(" + ").map(product).sum()
}

fn is_inside(constraints: &Value) -> bool {
    constraints.as_array().unwrap().iter().all(|it| {
        let text = it.as_str().unwrap();
        let sign = [" <= ", " >= ", " == ", " < ", " > "]
            .into_iter()
            .find(|it| text.contains(it))
            .unwrap();
        let (left, right) = text.split_once(sign).unwrap();
        sign.contains(['<', '=', '>'][(term(left).cmp(&term(right)) as i8 + 1) as usize])
    })
}

/// What an answer says at the point, unless that is unknown.
fn at_point(answer: &Value) -> Option<Value> {
    let Some(pieces) = answer["pieces"].as_array() else {
        let [holds, fails] =
            ["holds", "fails"].map(|key| answer[key].as_array().unwrap().iter().any(is_inside));
        assert!(holds != fails || !holds && answer["reason"].is_string(), "{answer}");
        return (holds || fails).then(|| holds.into());
    };
    let [piece] = pieces.iter().filter(|it| is_inside(&it["where"])).collect::<Vec<_>>()[..] else {
        panic!("not one piece holds: {answer}")
    };
    match piece["value"].as_str().map(term) {
        Some(value) => Some(if value.is_integer() {
            finite(value.to_integer(), piece["attained"] == true)
        } else {
            value.to_string().into()
        }),
        None => (piece["kind"] != "unknown").then(|| json!({"kind": piece["kind"]})),
    }
}

struct Judge<'a> {
    trial: Trial<'a>,
    /// How many answers were unknown at the point, and how many known.
    counts: [Cell<u32>; 2],
}

impl<'a> Judge<'a> {
    fn new(trial: &Trial<'a>) -> Self {
        Self { trial: Trial { edit: with_parameters, ..*trial }, counts: Default::default() }
    }

    /// Compares the answers at these places of each tuning's report.
    fn compare(&self, command: &str, net: &Net, args: &[String], expected: &[(String, Value)]) {
        let args: Vec<_> = args.iter().map(String::as_str).chain(FLAGS).collect();
        for trial @ Trial { tunings, .. } in self.trial.each() {
            let Outcome { status, report, errors } = trial.launch(command, net, &args);
            // Other values than the generator's may reach a run-time error.
            assert!(status != 2 || !errors.contains("internal error"), "{tunings:?}: {errors}");
            for (place, expected) in expected {
                let answer = report.pointer(place).filter(|it| it["error"].is_null());
                let found = answer.and_then(at_point);
                assert!(
                    found.as_ref().is_none_or(|it| it == expected),
                    "{place} under {tunings:?}: {answer:?}, not {expected}"
                );
                self.counts[usize::from(found.is_some())].update(|it| it + 1);
            }
        }
    }

    fn finish(self) {
        let [unknown, known] = self.counts.map(Cell::into_inner);
        assert!(known > 3 * unknown, "{known} answers were known, and {unknown} were not");
    }
}

fn has_constants(net: &Net) -> bool {
    net.dialect != Dialect::TChecker
}

#[test]
fn bounds_and_deadlines_are_those_of_the_region_graph() {
    bounds(&Trial { nets: rivals::any, tunings: ALONE, ..Trial::plain(20) });
}

#[test]
fn queries_have_the_answers_of_the_region_graph() {
    queries(&Trial { nets: rivals::any, tunings: ALONE, ..Trial::plain(15) });
}

/// Checks the formulas of the three bounds, and the region of a deadline.
pub fn bounds(trial: &Trial) {
    let judge = Judge::new(trial);
    let questions =
        generate::question(judge.trial.nets).prop_filter("", |it| has_constants(&it.net));
    judge.trial.run((questions, 0..2_i64), |(mut question, slack)| {
        question.net.scale = SCALE;
        let Question { net, from, goal } = &question;
        let oracle = Oracle::new(net);
        let measured = oracle.measure(from.as_ref(), goal);
        let bounds = measured.bounds();
        let wcet = bounds[1]["value"].as_i64();
        let limit = wcet.map_or(9 * SCALE, |it| (it - 1 + slack).max(0));
        let passes = wcet.is_some_and(|it| it <= limit)
            && bounds[0]["kind"] == "finite"
            && !measured.halts()
            && !measured.spins();
        let expected = NAMES.into_iter().zip(bounds).chain([("deadline", passes.into())]);
        let expected: Vec<_> = expected.map(|(name, it)| (format!("/{name}"), it)).collect();
        judge.compare(
            "bounds",
            net,
            &question.with(&["--deadline", &limit.to_string()]),
            &expected,
        );
        Ok(())
    });
    judge.finish();
}

/// Checks the regions and the formulas of queries.
fn queries(trial: &Trial) {
    let judge = Judge::new(trial);
    let cases = generate::queries(judge.trial.nets).prop_filter("", |it| has_constants(&it.net));
    judge.trial.run(cases, |Queries { mut net, queries }| {
        net.scale = SCALE;
        let args: Vec<_> = queries.iter().flat_map(|it| ["-q".into(), net.query(it)]).collect();
        let oracle = Oracle::new(&net);
        let whole = oracle.whole();
        let expected =
            queries.iter().map(|it| oracle.answer(&whole, it)).enumerate().map(|(index, it)| {
                (format!("/results/{index}{}", if it.is_boolean() { "" } else { "/values/0" }), it)
            });
        judge.compare("verify", &net, &args, &expected.collect::<Vec<_>>());
        Ok(())
    });
    judge.finish();
}
