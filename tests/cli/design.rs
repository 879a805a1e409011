//! Design questions: tables, bisection, sensitivity, expectations and JUnit.

use serde_json::{Value, json};

use crate::{ENDLESS, command, feed, piped, spelt, zonescope};

/// Its WCET is `STEPS[0] * PERIOD + STEPS[1]`.
const JOB: &str = "const int PERIOD = 7, STEPS[2] = {3, 2}, UNUSED = 5; clock x; int[0,50] n;
    process P() { state lap {x <= PERIOD}, last {x <= STEPS[1]}, end; init lap; trans
        lap -> lap { guard x >= 1 && n < STEPS[0] - 1; assign x = 0, n++; },
        lap -> last { guard x >= 1; assign x = 0; }, last -> end { }; } system P;";

const STORED: &str = r#"<nta><declaration>const int N = 1; int n = N;</declaration>
    <template><name>P</name><location id="a"/><init ref="a"/></template><system>system P;</system>
    <queries>
    <query><formula>E&lt;&gt; n == 2</formula><comment>R7: &lt;a&gt; &amp; "b" ]]&gt;</comment>
        <expect outcome="failure"/></query>
    <query><formula>sup: n</formula><expect outcome="success" value="1"/></query>
    <query><formula>A[] n &gt; 0</formula></query>
    </queries></nta>"#;

fn column(rows: &Value, cell: impl Fn(&Value) -> String) -> Vec<String> {
    rows.as_array().unwrap().iter().map(cell).collect()
}

#[test]
fn a_table_has_a_row_for_each_combination_and_the_last_constant_varies_fastest() {
    let report =
        piped("bounds - --vary PERIOD=2..7:4 --vary STEPS[0]=1..3 --json", JOB).exits(0).json();
    assert_eq!(
        column(&report["rows"], |row| spelt(&row["wcet"])),
        ["4", "6", "8", "8", "14", "20"]
    );
    assert_eq!(report["rows"][4]["set"], json!({"PERIOD": 6, "STEPS[0]": 2}));
}

#[test]
fn a_row_that_fails_or_has_an_error_does_not_stop_the_others() {
    let flags = "bounds - --only wcet --deadline 3*PERIOD+2 --csv --vary";
    piped(&format!("{flags} STEPS[1]=2..3"), JOB)
        .exits(1)
        .prints("STEPS[1],wcet,wcet attained,deadline passed\n2,23,true,true\n3,24,true,false\n");
    piped(&format!("{flags} STEPS[0]=51..52"), JOB)
        .refuses("with STEPS[0]=52")
        .prints("\n52,error,,error\n");
}

#[test]
fn a_query_in_csv_is_never_a_formula() {
    let mut verify = command("verify - --vary PERIOD=1..1 --csv");
    feed(verify.arg("--query=-n == 1 --> P.end").args(["-q", "sup: n, -n"]), JOB)
        .prints("PERIOD,\"'-n == 1 --> P.end\",\"n in sup: n, -n\",")
        .prints(",\"'-n in sup: n, -n\",")
        .prints("\n1,true,2,true,0,true\n");
    piped("verify - -q bounds:n --vary STEPS[0]=5..5 --csv", JOB).prints("\n5,0,true,4,true\n");
}

#[test]
fn bisection_gives_the_last_pass_and_the_run_of_the_first_failure() {
    let report =
        piped("bounds - --deadline 1000 --maximize PERIOD=1..2000000000 --json", JOB).exits(0);
    let search = &report.json()["search"];
    assert_eq!([&search["value"], &search["fails_at"]], [332, 333]);

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &report.stdout).unwrap();
    let replay = feed(command("replay --json -").arg(file.path()), JOB).exits(0).json();
    assert_eq!((&replay["set"], &replay["time"]), (&json!({"PERIOD": 333}), &json!("1001")));

    piped("verify - -q E<>n==9 --minimize STEPS[0]=1..40", JOB)
        .exits(0)
        .prints("STEPS[0] = 10 passes, 9 fails")
        .prints("assumes");
    piped("bounds - --deadline 4 --maximize PERIOD=1..9", JOB).exits(1).prints("No value passes");
}

#[test]
fn a_value_that_is_cut_off_is_neither_a_pass_nor_a_failure() {
    let report = piped("verify - -q A[]n<50 --maximize STEPS[0]=1..45 --max-states 20 --json", JOB);
    let search = &report.exits(3).json()["search"];
    let value = search["value"].as_i64().unwrap();
    assert!((2..20).contains(&value) && search["fails_at"].is_null(), "{search}");
    assert_eq!(search["undecided"][0], value + 1);
}

#[test]
fn constants_are_ranked_by_what_they_really_do() {
    let ranking =
        &piped("bounds - --only wcet --sensitivity --json", JOB).exits(0).json()["sensitivity"];
    assert_eq!(
        column(ranking, |row| format!(
            "{} {} {}",
            row["name"], row["wcet"]["down"], row["wcet"]["up"]
        )),
        [r#""STEPS[0]" -7 7"#, r#""PERIOD" -3 3"#, r#""STEPS[1]" -1 1"#, r#""UNUSED" 0 0"#]
    );
    let verdicts =
        &piped("verify - -q A[]n<3 --sensitivity=STEPS --json", JOB).json()["sensitivity"];
    assert_eq!(
        column(verdicts, |row| row["results"][0]["up_becomes"].to_string()),
        ["false", "null"]
    );
}

#[test]
fn a_sensitivity_that_was_cut_off_is_not_reported_as_no_change() {
    let model = format!("const int K = 1; {ENDLESS}");
    let report =
        piped("bounds - --only wcet --sensitivity --max-states 50 --json", model).exits(3).json();
    assert_eq!(report["sensitivity"][0]["wcet"]["up"], Value::Null);
}

#[test]
fn mistakes_in_a_design_question_are_named() {
    for (flags, message) in [
        ("--vary PERIOD=5", "a name and a range"),
        ("--vary PERIOD=5..1", "empty"),
        ("--vary PERIOD=1..5:0", "step"),
        ("--vary PERIDO=1..2", "did you mean `PERIOD`"),
        ("--vary STEPS=1..2", "such as `STEPS[0]`"),
        ("--vary PERIOD=1..2 --vary PERIOD=3..4", "twice"),
        ("--vary PERIOD=-2147483648..2147483647 --vary UNUSED=-2147483648..2147483647", "limit"),
        ("--maximize PERIOD=1..2", "--deadline"),
        ("--sensitivity=n", "no global constant `n`"),
        ("--csv", "--vary"),
        ("--deadline n+1", "depends on a variable"),
        ("--deadline 3-PERIOD", "the deadline is -4"),
        ("--deadline PERIOD*1000000000", "overflow"),
        ("--deadline 9 --junit models", "not a regular file"),
        ("--deadline 9 --junit absent/out.xml", "cannot write"),
    ] {
        piped(&format!("bounds - {flags}"), JOB).refuses(message);
    }
}

#[test]
fn a_file_that_is_read_is_never_written() {
    let model = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&model, JOB).unwrap();
    feed(command("bounds --deadline 9 --junit").args([model.path(); 2]), "")
        .refuses("reads or writes it");
    assert_eq!(std::fs::read_to_string(&model).unwrap(), JOB);
}

#[test]
fn with_expect_a_query_passes_by_having_its_stored_answer() {
    piped("verify -", STORED).exits(1);
    let results = &piped("verify - --expect --json", STORED).exits(0).json()["results"];
    assert_eq!(column(results, |result| result["expected"].to_string()), ["false", "1", "null"]);
    piped("verify - --expect --only 1 --set N=2", STORED).exits(1).prints("EXPECTED false");
    piped("verify - --expect --only 2 --set N=3", STORED).exits(1).prints("EXPECTED 1");
    piped("verify - --expect --only 3 --set N=0", STORED).exits(1);
}

/// The names of the elements in a document that must be well formed, and all of its text.
pub fn read_xml(document: &str) -> (Vec<String>, String) {
    use quick_xml::events::Event;
    let (mut reader, mut names, mut text) =
        (quick_xml::Reader::from_str(document), vec![], String::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(it) | Event::Empty(it) => {
                it.attributes().for_each(|attribute| drop(attribute.unwrap()));
                names.push(it.name().as_ref().to_string());
            }
            Event::Text(it) => text += &it,
            Event::GeneralRef(it) => text += quick_xml::escape::resolve_xml_entity(&it).unwrap(),
            Event::Eof => return (names, text),
            _ => {}
        }
    }
}

#[test]
fn junit_has_a_case_for_each_check_with_its_comment_and_counterexample() {
    let junit = |args: &str, model: &str, status| {
        let file = tempfile::NamedTempFile::new().unwrap();
        let outcome = feed(command(args).arg("--junit").arg(file.path()), model).exits(status);
        let (names, text) = read_xml(&std::fs::read_to_string(&file).unwrap());
        let count = |name| names.iter().filter(|it| *it == name).count();
        (["testcase", "failure", "error"].map(count), text, outcome.stdout)
    };
    let (counts, text, printed) = junit("verify - --expect --set N=0", STORED, 1);
    assert_eq!(counts, [3, 2, 0]);
    assert!(text.contains(r#"R7: <a> & "b" ]]>"#) && text.contains("start in P."), "{text}");
    assert!(!printed.contains("start in"), "runs are printed only with --witness: {printed}");

    assert_eq!(junit("bounds - --deadline 23 --vary PERIOD=6..8", JOB, 1).0, [3, 1, 0]);
    assert_eq!(junit("bounds - --deadline 23 --maximize PERIOD=1..9", JOB, 0).0, [1, 0, 0]);
    assert_eq!(junit("verify - -q E<>P.end --max-states 50", ENDLESS, 3).0, [1, 0, 1]);
}

#[test]
fn a_report_says_what_it_was_made_from() {
    let model = "const int N = 1; process P() { state a; init a; } system P;";
    let report = piped("stats - --set N=2 --json", model).json();
    assert_eq!(
        report["model_sha256"],
        "c016e7c0883da62070ee9fec2887491163bb0f96f490df975b0b7e49d0c42801"
    );
    assert_eq!(
        (&report["version"], &report["set"]),
        (&json!(env!("CARGO_PKG_VERSION")), &json!({"N": 2}))
    );
    let comment =
        &zonescope("verify models/tasks.xml --only 1 --json").json()["results"][0]["comment"];
    assert_eq!(comment, "Every task finishes within its period.");
}
