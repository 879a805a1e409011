//! The guided tours. Each page is a snapshot, so a change to the screen shows beside its caption.

use insta::assert_snapshot;

use super::*;
use crate::session::{Command, Overlay, TOURS, Way};

#[test]
fn enter_alone_leads_through_every_tour() {
    let mut user = User::at_picker();
    user.press("Enter");
    for tour in TOURS {
        let mut pages = String::new();
        while let Some(caption) =
            user.app.session.caption().filter(|it| it.title.ends_with(tour.summary))
        {
            let last_word = caption.text.rsplit(' ').next().unwrap().to_owned();
            assert_eq!(user.app.session.notices.message, None, "{}", user.screen());
            pages += &(user.sees(&last_word).screen() + "\n");
            user.press("Enter");
        }
        assert_snapshot!(tour.name.trim_end_matches(".zs"), pages);
    }
    assert_eq!(user.sees("That was the last tour").app.session.notices.overlay, None);
}

#[test]
fn a_tour_comes_back_to_its_path_after_the_user_strays() {
    let steady = User::at_picker().press("Down Enter Enter Enter Enter").screen();
    let mut user = User::at_picker();
    assert_eq!(user.press("Down Enter Enter Enter m Up e u p Enter").screen(), steady);
    assert_eq!(user.press("Enter Backspace").screen(), steady);
    user.press("Esc").app.session.apply(Command::Page(Way::Next));
    user.settle().sees("no tour is under way").press("o");
    assert_eq!(user.app.session.notices.overlay, Some(Overlay::Picker));
}

#[test]
fn a_digit_starts_a_tour_from_the_list() {
    User::at_picker().press("3").sees("Tour 3: ");
}

#[test]
fn each_tour_says_what_its_words_mean_before_it_uses_them() {
    for number in 1..=TOURS.len() {
        let (mut user, mut captions) = (User::at_picker(), Vec::new());
        user.press(&number.to_string());
        let is_own = |title: &str| title.starts_with(&format!("Tour {number}"));
        while let Some(caption) = user.app.session.caption().filter(|it| is_own(&it.title)) {
            captions.push(caption.text.clone());
            user.press("Enter");
        }
        assert!(!captions.is_empty(), "the key {number} starts no tour");
        let words = [
            ("δ", ["since the start", "clock δ that"]),
            ("dot", ["(·)"; 2]),
            ("sterisk", ["(*)"; 2]),
        ];
        for (word, meanings) in words {
            let first = captions
                .iter()
                .find(|caption| caption.to_lowercase().replace("dotted", "").contains(word));
            assert!(first.is_none_or(|it| meanings.iter().any(|m| it.contains(m))), "{first:?}");
        }
    }
    User::at_picker().sees("2  Non-termination in UPPAAL");
}
