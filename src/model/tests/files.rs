//! XML, and files as people save them.

use super::*;
use crate::syntax::Format;

pub const XML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<nta>
<declaration>clock t; int[0,3] n; chan go; // größe</declaration>
<template><name> Lamp </name><parameter/>
<location id="id0" x="-8" y="16"><name>on</name><label kind="invariant">t &lt;= 5</label></location>
<location id="id1"><committed/><label kind="comments">{{{</label></location>
<init ref="id0"/>
<transition><source ref="id0"/><target ref="id1"/>
<label kind="guard">t &gt; k &amp;&amp; n &lt; 3</label><label kind="select">k : int[1,2]</label>
<label kind="synchronisation">go!</label><label kind="assignment">n++, t = 0</label><nail x="1" y="2"/>
</transition></template>
<instantiation>L = Lamp();</instantiation><system>system L;</system>
<queries><query><formula>// only a heading</formula></query>
<query><formula>E&lt;&gt; L.on
 and n == 1</formula><comment>it can
 happen</comment></query></queries></nta>
"#;
pub const XTA: &str = "clock t; // größe\nprocess L() { state on { t <= 5 }; init on; trans on -> on { guard t > 1; }; }\nsystem L;\n";
pub const TCK: &str = "# größe\nsystem:s\nevent:e\nclock:1:t\nprocess:L\nlocation:L:on{initial: : invariant:t <= 5}\nedge:L:on:on:e{do:t=0}\n";

fn invariant(network: &Network) -> (Vec<String>, String) {
    let invariant = &network.processes[0].locations[0].invariant;
    (conjunct_texts(network, invariant), network.text(invariant[0].span))
}

#[test]
fn an_xml_file_gives_its_locations_edges_layout_and_queries() {
    let network = network(XML);
    let process = &network.processes[0];
    assert_eq!(process.name, "L");
    assert_eq!((&*process.locations[1].name, process.locations[1].committed), ("_id1", true));
    assert_eq!(
        (process.locations[0].position, &edge(&network).nails[..]),
        (Some((-8, 16)), &[(1, 2)][..])
    );
    assert_eq!(edge(&network).select[0].values, 1..=2);
    assert_eq!(network.text(edge(&network).guard[1].span), "n < 3");
    assert_eq!(network.text(edge(&network).update_span.unwrap()), "n++, t = 0");
    let queries: Vec<_> =
        network.queries.iter().map(|query| (&*query.text, &*query.comment)).collect();
    assert_eq!(queries, [("E<> L.on and n == 1", "it can happen")]);
}

#[test]
fn every_way_to_save_a_file_gives_the_same_model() {
    for (text, format) in [(XML, Format::Xml), (XTA, Format::Xta), (TCK, Format::TChecker)] {
        let marked = format!("\u{feff}{text}");
        let forms: [Vec<u8>; 8] = [
            marked.clone().into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n \n{}", text.trim_end()).into(),
            format!("{text}\u{1a}").into(),
            text.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for bytes in &forms {
            let source = Source::decode("model.dat", bytes).unwrap();
            let network = load(source, &[]).unwrap().network;
            assert_eq!(
                (network.source.format(), invariant(&network)),
                (format, (vec!["t <= 5".into()], "t <= 5".into()))
            );
        }
    }
}

#[test]
fn a_label_is_the_same_however_its_text_is_escaped() {
    for label in [
        "<![CDATA[t <= 5]]>",
        "t <![CDATA[<=]]> 5",
        "<![CDATA[t <=]]> 5",
        "t <!-- 9 --> &#x3c;&#61; 5",
        "t /* &amp; */ &lt;= \\\n 5",
    ] {
        let network = network(&XML.replace("t &lt;= 5", label));
        assert_eq!(invariant(&network), (vec!["t <= 5".into()], "t <= 5".into()), "{label}");
    }
    refused(&XML.replace("t &lt;= 5", "t &amp;lt;= 5"), "found `;`");
}

#[test]
fn a_bare_ampersand_means_itself() {
    assert_eq!(edge(&network(&XML.replace("&amp;&amp;", "&&"))).guard.len(), 2);
}

#[test]
fn a_doctype_is_passed_over_and_its_entities_are_never_expanded() {
    let text = XML.replace("<nta>", "<!DOCTYPE nta SYSTEM 'none.dtd' [<!ENTITY five \"5\">]><nta>");
    assert_eq!(network(&text).processes.len(), 1);
    refused(&text.replace("= 5<", "= &five;<"), "entity `&five;`");
}

#[test]
fn broken_xml_is_explained() {
    refused(&XML[..XML.find("<init").unwrap()], "before `<template>` is closed");
    refused(&XML.replace("t &lt;= 5", "t <= 5"), "does not start a tag");
    refused(&XML.replace("</template>", "</templet>"), "expected `</template>`");
    refused(&XML.replace("<init ref=\"id0\"/>", ""), "no initial location");
    refused(&XML.replace("target ref=\"id1\"", "target ref=\"id7\""), "`id7`");
    refused(&XML.replace("system L;", " "), "no `system` line");
    refused(&XML.replace("<committed/>", "<committed/><urgent/>"), "both urgent and committed");
    refused("<html></html>", "not a UPPAAL model");
    refused(&XML.replace("\"synchronisation\"", "\"synchronization\""), "is unknown");
    refused(&XML.replace("\"invariant\"", "\"guard\""), "`guard` cannot stand here");
    warned(&XML.replace("\"comments\"", "\"remark\""), "`remark` is ignored");
}

#[test]
fn games_charts_and_weights_in_xml_are_passed_over() {
    let edges = |text: String| loaded(&text).network.processes[0].edges.len();
    assert_eq!(edges(XML.replace("<transition>", "<transition controllable=\"false\">")), 1);
    assert_eq!(edges(XML.replace("<nail ", "<label kind=\"probability\">1/</label><nail ")), 1);
    let chart =
        XML.replace("<instantiation>", "<lsc><name>C</name></lsc><instantiation>S = C(1, 2);");
    assert_eq!(edges(chart.clone()), 1);
    refused(&chart.replace("system L;", "system L, S;"), "LSC");
}

#[test]
fn an_ampersand_that_starts_no_reference_is_itself() {
    let text = XML.replace("chan go;", "chan go; const int k = 6, j = 3&k; /* R&D; &#0; */");
    assert_eq!(initially(&network(&text), "j"), 2);
    refused(&text.replace("<nta>", "<!DOCTYPE nta [<!ENTITY k '5'>]><nta>"), "entity `&k;`");
}

#[test]
fn what_is_not_text_is_refused() {
    let message = |bytes: &[u8]| Source::decode("f", bytes).unwrap_err().message().to_owned();
    assert_eq!(message(b"\xef\xbb\xbf \r\n"), "f is empty");
    assert!(message(b"PK\x03\x04\0\0\x08").starts_with("f is a binary file"));
    assert!(message(b"i\0n\0t\0").ends_with("UTF-16 with a byte order mark"));
}

#[test]
fn a_comma_in_a_modern_guard_is_not_taken_for_old_syntax() {
    refused(&XML.replace("&amp;&amp;", ","), "found `,`");
}
