//! `--certificate` and `certify`.

use proptest::prelude::*;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::bare;
use crate::bounds::NAMES;
use crate::generate::{self, Queries, nets};
use crate::net::{Net, Query};
use crate::oracle::Oracle;
use crate::trial::Trial;

/// A certificate in a file.
struct Saved {
    file: NamedTempFile,
    header: Value,
    body: String,
}

impl Trial<'_> {
    fn certificate(&self, command: &str, net: &Net, mut args: Vec<String>) -> Saved {
        let file = NamedTempFile::new().unwrap();
        args.extend(["--certificate".into(), file.path().to_str().unwrap().into()]);
        self.answer(command, net, &args);
        let text = std::fs::read_to_string(&file).unwrap();
        let (header, body) = text.split_once('\n').unwrap();
        Saved { file, header: serde_json::from_str(header).unwrap(), body: body.into() }
    }

    /// Whether the sets prove these claims in the place of their own.
    fn confirms(&self, net: &Net, saved: &Saved, header: &Value) -> bool {
        std::fs::write(&saved.file, format!("{header}\n{}", saved.body)).unwrap();
        let outcome = self.launch("certify", net, &[saved.file.path().to_str().unwrap()]);
        assert_eq!(outcome.report["confirmed"], outcome.status == 0, "{}", outcome.errors);
        assert_ne!(outcome.report["refused"]["damaged"], true);
        outcome.status == 0
    }

    /// Every bound that has a certificate is confirmed, and the next tighter claim is refused.
    pub fn certified_bounds(&self) {
        self.run(generate::question(self.nets), |question| {
            let net = &question.net;
            let expected =
                Oracle::new(net).measure(question.from.as_ref(), &question.goal).bounds();
            let saved = self.certificate("bounds", net, question.with(&[]));
            prop_assert!(self.confirms(net, &saved, &saved.header));
            for (name, expected) in NAMES.into_iter().zip(expected) {
                let mut forged = saved.header.clone();
                match (expected["value"].as_i64(), expected["attained"] == true) {
                    (Some(_), true) => forged[name]["attained"] = false.into(),
                    (Some(value), false) => {
                        let value = if name == "bcet" { value + 1 } else { value - 1 };
                        forged[name] = json!({"kind": "finite", "value": value, "attained": true});
                    }
                    _ if expected["kind"] == "unbounded" => {
                        if saved.header["latest"]["kind"] == "unbounded" {
                            continue;
                        }
                        forged[name] =
                            json!({"kind": "finite", "value": 1 << 30, "attained": true});
                    }
                    _ => {}
                }
                prop_assert_eq!(&bare(&saved.header[name]), &expected, "{}", name);
                prop_assert!(
                    forged == saved.header || !self.confirms(net, &saved, &forged),
                    "{}",
                    forged
                );
            }
            Ok(())
        });
    }

    /// Every true `A[]` is confirmed, and no set proves a false one.
    pub fn certified_invariants(&self) {
        self.run(generate::queries(self.nets), |Queries { net, queries }| {
            let oracle = Oracle::new(&net);
            let whole = oracle.whole();
            let invariants = queries.iter().filter(|query| matches!(query, Query::Invariantly(_)));
            let judged =
                invariants.map(|query| (net.query(query), oracle.answer(&whole, query) == true));
            let judged: Vec<_> = judged.chain([("A[] 1 == 1".into(), true)]).collect();
            let args = judged.iter().flat_map(|(text, _)| ["-q".into(), text.clone()]);
            let saved = self.certificate("verify", &net, args.collect());
            let claimed = saved.header["results"].as_array().unwrap().len();
            prop_assert_eq!(claimed, judged.iter().filter(|(_, holds)| *holds).count());
            prop_assert!(self.confirms(&net, &saved, &saved.header));
            for (text, _) in judged.iter().filter(|(_, holds)| !holds) {
                let mut forged = saved.header.clone();
                forged["results"] = json!([{"query": text, "satisfied": true}]);
                prop_assert!(!self.confirms(&net, &saved, &forged), "{}", text);
            }
            Ok(())
        });
    }
}

#[test]
fn bounds_are_certified_and_no_tighter_claim_is() {
    Trial::plain(30).certified_bounds();
    Trial { nets: nets::growing, ..Trial::plain(15) }.certified_bounds();
}

#[test]
fn true_invariants_are_certified_and_no_false_one_is() {
    Trial::plain(60).certified_invariants();
}
